"""The main job, through the real window: acquire, record, correct a mark, and find it again."""

import json

from desktop import until


def figure_of(window, lane):
    """The ms that the right margin shows beside a lane."""
    _, top, _, height = window.box(window.find(lane, "button"))
    left, _, width, _ = window.box(window.find("Traces"))
    for control in window.controls():
        if control.role == "label" and control.name.lstrip("−").replace(".", "").isdigit():
            x, y, _, _ = window.box(control)
            if 0 <= x - left - width < 40 and abs(y - top) < height / 2:
                return float(control.name.replace("−", "-"))
    return None


def mark_in(window, lane):
    """Where the last white tick at the top of a lane stands, in the shaded search window."""
    _, top, _, height = window.box(window.find(lane, "button"))
    left, _, width, _ = window.box(window.find("Traces"))
    screen = window.desktop.screenshot()
    for x in range(left + width - 2, left, -1):
        solid = all(min(screen.getpixel((x + dx, top + dy))) > 160
                    for dx in (0, 1) for dy in range(3, 9))
        if solid and screen.getpixel((x - 4, top + height - 2)) != (16, 18, 22):
            return x, top + height // 2
    return None


def test_a_dragged_mark_is_there_after_reopening(launch, epicard, tmp_path):
    window = launch()
    window.click("Lane 3: .*")
    window.find("Search channels")
    window.type("e57\n")
    lane = "Lane 3: E57"
    window.find(lane)
    window.click("Record")
    window.find(r"REC 00:00:(0[6-9]|[1-9]\d)")
    window.click("Freeze")
    window.find("Drag a mark.*")
    window.click("Previous beat")
    x, y = until(lambda: mark_in(window, lane), "the lane shows a mark")
    before = until(lambda: figure_of(window, lane), "the lane shows its time")
    window.drag((x, y), (x - 19, y))
    # 19 pixels are 5 mm at 96 dpi, which is 50 ms at 100 mm/s.
    until(lambda: abs(figure_of(window, lane) - (before - 50)) < 2, "the figure follows the mark")
    moved = figure_of(window, lane)
    window.press("ctrl+s")
    window.find("Name this beat")
    window.type("<b>Dragged</b> & kept\n")
    window.stop_recording()
    window.find("Session saved.*")
    window.close()

    session, = tmp_path.glob("Epicard/*/*.h5")
    assert json.loads(epicard("info", session, "--json").stdout)["complete"]
    manual, = [row for row in epicard.table("map", session, "--all") if row["status"] == "manual"]
    assert manual["channel"] == "E57"
    assert abs(float(manual["lat_ms"]) - moved) <= 0.1

    window = launch()
    window.choose("Menu", "Studies…")
    window.click("<b>Dragged</b> & kept")
    window.find(session.name)
    window.find(f"Beat {manual['beat']}")
    until(lambda: figure_of(window, lane) == moved, "the replay shows the moved mark")
