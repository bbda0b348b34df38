"""A virtual desktop on which a test uses the real window as a person would.

Controls are found by their accessible names, and then clicked with the real pointer.
"""

import os
import re
import signal
import subprocess
import time
from dataclasses import dataclass

from gi.repository import Gio, GLib
from PIL import ImageGrab

ACCESSIBLE = "org.a11y.atspi.Accessible"
ROOT = "/org/a11y/atspi/accessible/root"
SENSITIVE = 1 << 24
LEAVES = ("scroll bar", "menu item", "check menu item", "text box", "spin button",
          "GtkFileChooserWidget", "Channel table")  # roles and names below which no test looks
PATIENCE_S = float(os.environ.get("EPICARD_PATIENCE_S", 60))
BUS_CONFIG = """<busconfig><type>session</type><listen>unix:tmpdir=/tmp</listen>
<limit name="max_replies_per_connection">50000</limit>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/>
<allow own="*"/></policy></busconfig>"""


def until(condition, what):
    """Wait for something that must happen; the limit only ends a test that has failed."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"never happened: {what}"
        time.sleep(0.1)
    return result


@dataclass
class Control:
    path: str
    name: str
    role: str
    parent: "Control"

    def ancestors(self):
        return [self] + (self.parent.ancestors() if self.parent else [])


def unpack(value):
    """As Variant.unpack(), which is slow for the two types that a walk meets thousands of."""
    if value.get_type_string() == "v":
        return value.get_variant().get_string()
    if value.get_type_string() == "a(so)":
        pairs = map(value.get_child_value, range(value.n_children()))
        return [(pair.get_child_value(0).get_string(), pair.get_child_value(1).get_string())
                for pair in pairs]
    return value.unpack()


def is_popup(control):
    return control.role == "menu" or control.name == "GtkPopover"


class Desktop:
    """An X server, a window manager and an accessibility bus of the test's own."""

    def __init__(self, folder, size="1280x800"):
        self.processes = []
        self.env = {key: value for key, value in os.environ.items()
                    if not key.startswith(("XDG_", "WAYLAND", "LC_", "LANG", "GDK_", "GTK_"))}
        self.env.update(HOME=str(folder), XDG_RUNTIME_DIR=str(folder), LANG="C.UTF-8",
                        GDK_BACKEND="x11", GSETTINGS_BACKEND="memory", GIO_USE_VFS="local")
        self.env["DISPLAY"] = ":" + self.start(
            "Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-dpi", "96",
            "-nolisten", "tcp", "-noreset").stdout.readline().strip()
        (folder / "bus.conf").write_text(BUS_CONFIG)
        address = self.start("dbus-daemon", f"--config-file={folder}/bus.conf", "--nofork",
                             "--print-address").stdout.readline().strip()
        self.env.update(DBUS_SESSION_BUS_ADDRESS=address, AT_SPI_BUS_ADDRESS=address)
        flags = Gio.DBusConnectionFlags
        self.bus = Gio.DBusConnection.new_for_address_sync(
            address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None)
        self.start("/usr/libexec/at-spi2-registryd")
        self.start("openbox", "--sm-disable")
        until(lambda: self.applications() is not None, "the accessibility registry starts")
        until(lambda: self.xdotool("get_num_desktops"), "the window manager starts")

    def start(self, *command):
        self.processes.append(subprocess.Popen(command, env=self.env, stdout=subprocess.PIPE,
                                               stderr=subprocess.DEVNULL, text=True))
        return self.processes[-1]

    def close(self):
        self.bus.close_sync(None)
        for process in reversed(self.processes):
            process.terminate()
            process.communicate()

    def run(self, *command):
        return subprocess.run(list(map(str, command)), env=self.env, text=True,
                              capture_output=True, timeout=PATIENCE_S).stdout

    def xdotool(self, *arguments):
        return self.run("xdotool", *arguments)

    def shows(self, window):
        return "IsViewable" in self.run("xwininfo", "-id", window)

    def screenshot(self):
        return ImageGrab.grab(xdisplay=self.env["DISPLAY"])

    def ask(self, name, calls):
        """Make all the (path, interface, method, arguments) at once; None where one fails."""
        answers = {}

        def take(bus, result, index):
            try:
                answers[index] = unpack(bus.call_finish(result).get_child_value(0))
            except GLib.Error:
                answers[index] = None

        for index, call in enumerate(calls):
            self.bus.call(name, *call, None, 0, 1000 * PATIENCE_S, None, take, index)
        while len(answers) < len(calls):
            GLib.MainContext.default().iteration(True)
        return [answers[index] for index in range(len(calls))]

    def applications(self):
        return self.ask("org.a11y.atspi.Registry", [(ROOT, ACCESSIBLE, "GetChildren", None)])[0]


class Window:
    """A run of the program. Any GTK critical ends it, and fails the test."""

    def __init__(self, desktop, command, home, **env):
        self.desktop, self.roles, self.surface = desktop, {}, None
        self.log = home / "stderr.txt"
        known = desktop.applications()
        env = {**desktop.env, "HOME": str(home), "G_DEBUG": "fatal-criticals", **env}
        with self.log.open("w") as log:
            self.process = subprocess.Popen(list(map(str, command)), env=env, stderr=log, cwd=home)
        self.name = until(lambda: self.check() or set(desktop.applications()) - set(known),
                          "the window opens").pop()[0]

    def check(self):
        assert self.process.poll() is None, f"{self.process.returncode}: {self.log.read_text()}"

    def close(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        status = self.process.wait(PATIENCE_S)
        text = self.log.read_text()
        assert status == (-how if how == signal.SIGKILL else 0), text
        assert not re.search(r"CRITICAL|epicard-WARNING|Gtk-WARNING|runtime error", text), text

    def controls(self):
        """Every control that is shown."""
        self.check()
        found, level = [], [(ROOT, None)]
        name = GLib.Variant("(ss)", (ACCESSIBLE, "Name"))
        while level:
            new = [path for path, _ in level if path not in self.roles]
            answers = self.desktop.ask(self.name, [call for path, _ in level for call in (
                (path, "org.freedesktop.DBus.Properties", "Get", name),
                (path, ACCESSIBLE, "GetChildren", None))]
                + [(path, ACCESSIBLE, "GetRoleName", None) for path in new])
            self.roles.update(zip(new, answers[2 * len(level):]))
            below = []
            for (path, parent), text, children in zip(level, answers[::2], answers[1::2]):
                if None not in (text, children):
                    found.append(Control(path, text, self.roles[path], parent))
                    if self.roles[path] not in LEAVES and text not in LEAVES:
                        below += [(child, None if path == ROOT else found[-1])
                                  for _, child in children]
            level = below
        return found[1:]

    def texts(self):
        return [control.name for control in self.controls() if control.name]

    def find(self, pattern, role=None, usable=False):
        """The newest control whose whole name matches; it waits for one."""
        def look():
            matching = [control for control in self.controls()
                        if re.fullmatch(pattern, control.name, re.DOTALL)
                        and role in (None, control.role)
                        and (not usable or self.is_usable(control))
                        and self.extents(control)[2] > 0]
            # A control comes before the label that names it.
            return sorted(matching, key=lambda control: control.role != "label")[-1:]

        try:
            return until(look, f"a control called {pattern!r}")[0]
        except AssertionError as error:
            raise AssertionError(f"{error}; there are {self.texts()}") from None

    def is_usable(self, control):
        """The label of a greyed button calls itself sensitive, so its holders are asked too."""
        answers = self.desktop.ask(self.name, [(each.path, ACCESSIBLE, "GetState", None)
                                               for each in control.ancestors()])
        return all(states and states[0] & SENSITIVE for states in answers)

    def gone(self, pattern):
        until(lambda: not any(re.fullmatch(pattern, text) for text in self.texts()),
              f"{pattern!r} goes")

    def extents(self, control):
        call = (control.path, "org.a11y.atspi.Component", "GetExtents", GLib.Variant("(u)", (1,)))
        return self.desktop.ask(self.name, [call])[0] or (0, 0, 0, 0)

    def origin_of(self, holder):
        """Where a window or a popover lies on the screen, or None until it is there."""
        _, _, width, height = self.extents(holder)
        title = re.escape(holder.name) if holder.parent is None else ".*"
        tree = self.desktop.run("xwininfo", "-root", "-tree")
        for window, *place in re.findall(rf'(0x\w+) "{title}": .* (\d+)x(\d+)\S+ +\+(.+)\+(.+)',
                                         tree):
            outer_width, outer_height, left, top = map(int, place)
            border = outer_width - width
            # A drop-down list's surface also holds the margin above it.
            if (0 <= border <= 12 and 0 <= outer_height - height <= 12
                    and self.desktop.shows(window)):
                self.surface = window
                return left + border // 2, top + outer_height - height - border // 2
        return None

    def box(self, control):
        """Its x, y, width and height on the screen."""
        holder = next(each for each in control.ancestors()
                      if each.parent is None or is_popup(each))
        left, top = until(lambda: self.origin_of(holder), f"what holds {control.name!r} shows")
        (x, y, width, height), (x0, y0, _, _) = self.extents(control), self.extents(holder)
        return left + x - x0, top + y - y0, width, height

    def click_at(self, x, y, button=1):
        # After a popup, GTK learns where the pointer is only from its second movement.
        self.desktop.xdotool("mousemove", round(x) + 1, round(y), "sleep", 0.03,
                             "mousemove", round(x), round(y), "sleep", 0.05, "click", button)

    def click(self, pattern, role=None, button=1):
        x, y, width, height = self.box(self.find(pattern, role, usable=True))
        self.click_at(x + width / 2, y + height / 2, button)

    def choose(self, name, choice):
        """Pick from a drop-down list or a menu."""
        self.click(name, "button")
        until(lambda: self.click_in_popup(choice), f"{name!r} offers {choice!r}")
        until(lambda: not self.desktop.shows(self.surface), f"{name!r} closes")

    def menu(self, group, choice):
        """Pick from one of the main menu's groups."""
        self.click("Menu", "button")
        self.find(group)
        # A group's own page has its name too, at the top.
        x, y, width, height = max((self.box(control) for control in self.controls()
                                   if control.name == group and self.extents(control)[2] > 0),
                                  key=lambda box: box[1])
        self.click_at(x + width / 2, y + height / 2)
        until(lambda: self.click_in_popup(choice), f"{group!r} offers {choice!r}")
        until(lambda: not self.desktop.shows(self.surface), "the menu closes")

    def stop_recording(self):
        self.click("Stop recording", "button")
        self.click("Stop and save")

    def click_in_popup(self, pattern):
        for control in self.controls():
            if (re.fullmatch(pattern, control.name) and self.extents(control)[2] > 0
                    and any(map(is_popup, control.ancestors()))):
                x, y, width, height = self.box(control)
                self.click_at(x + width / 2, y + height / 2)
                return True
        return False

    def fill(self, name, text):
        self.click(name, "text box")
        self.press("ctrl+a")
        self.type(text)

    def choose_path(self, path):
        """Answer the file chooser that is opening."""
        self.find("GtkFileChooserWidget")
        self.press("ctrl+l", "ctrl+a")
        self.type(str(path))
        # Enter does nothing until the chooser has read the folder.
        until(lambda: self.press("Return") or time.sleep(0.5)
              or "GtkFileChooserWidget" not in self.texts(), "the chooser takes the path")

    def drag(self, start, end):
        moves = [word for share in (0.3, 0.6, 1) for word in (
            "mousemove", *(round(a + share * (b - a)) for a, b in zip(start, end)), "sleep", 0.1)]
        self.desktop.xdotool("mousemove", *map(round, start), "sleep", 0.1, "mousedown", 1,
                             "sleep", 0.1, *moves, "mouseup", 1)

    def press(self, *keys):
        self.desktop.xdotool("key", "--delay", 60, *keys)

    def type(self, text):
        self.desktop.xdotool("type", "--delay", 25, "--", text.replace("\n", "\r"))
