"""The benchmarks: each figure beside its baseline, from one run. Name some to run only those.

EPICARD_BENCH_SECONDS shortens the window at full load, which otherwise writes 37 GB in 5 minutes.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import long_files
import numpy as np
from scipy import io, signal

BUILD = Path(os.environ.get("EPICARD_BUILD", Path(__file__).resolve().parents[2] / "build"))
EPICARD = BUILD / "app" / "epicard"
FULL_LOAD = "sim:grid,channels=1024,rate=30000"
SECTIONS = np.vstack([signal.butter(2, 0.05, "high", fs=30000, output="sos"),
                      signal.butter(2, 500, fs=30000, output="sos"),
                      signal.tf2sos(*signal.iirnotch(50, 20, fs=30000))])


def run(*command):
    """Seconds on the clock, seconds of processor and peak MB."""
    with tempfile.NamedTemporaryFile("r") as figures:
        start = time.perf_counter()
        subprocess.run(["/usr/bin/time", "-f", "%U %S %M", "-o", figures.name, *map(str, command)],
                       check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wall = time.perf_counter() - start
        user, system, kilobytes = map(float, figures.read().split())
    return np.array([wall, user + system, kilobytes / 1024])


def best(*command, times=3):
    return np.min([run(*command) for _ in range(times)], axis=0)


def ask(*command):
    return json.loads(subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE,
                                     stderr=subprocess.DEVNULL).stdout)


def record(source, seconds, path, *options):
    return run(EPICARD, "record", "--source", source, "--seconds", seconds, "-o", path, "--force",
               *options)


def watch(folder, *arguments):
    return ask("xvfb-run", "-a", "-s", "-screen 0 1280x800x24 -dpi 96", "env", f"HOME={folder}",
               "GTK_A11Y=none", BUILD / "tests/bench/bench-window", *arguments)


def show(work, figures, met):
    print(f"| {work} | {figures} | {'met' if met else 'MISSED'} |", flush=True)


def bench_filters(folder):
    ours = max(ask(BUILD / "tests/bench/bench-signal-path")["million_per_s"] for _ in range(3))
    values, theirs = np.random.default_rng(1).normal(size=(1024, 30000)), 0
    for _ in range(3):
        start = time.perf_counter()
        signal.sosfilt(SECTIONS, values)
        theirs = max(theirs, values.size / 1e6 / (time.perf_counter() - start))
    show("Filtering 1024 channels", f"{ours:.0f} million samples/s, SciPy {theirs:.0f}: "
         f"{ours / theirs:.1f} times", ours >= 6 * theirs)


def bench_recording(folder):
    path = folder / "a.h5"
    ours = theirs = np.inf
    for _ in range(2):
        ours = min(ours, record("sim:ramp,channels=1024,rate=30000,speed=max", 10, path,
                                "--no-compress")[0])
        megabytes = path.stat().st_size >> 20
        path.unlink()
        theirs = min(theirs, run("dd", "if=/dev/zero", f"of={path}", "bs=1M",
                                 f"count={megabytes}", "conv=fsync")[0])
        path.unlink()
    show("Recording", f"{megabytes / ours:.0f} MB/s, `dd` {megabytes / theirs:.0f}: "
         f"{100 * theirs / ours:.0f} %", theirs / ours >= 0.8)


def bench_load(folder):
    path = folder / "a.h5"
    wall, cpu, _ = record(FULL_LOAD, 10, path)
    gaps = len(ask(EPICARD, "info", path, "--json")["gaps"])
    show("`record`, 1024 channels at 30 kHz", f"{gaps} gaps, {cpu / wall:.2f} of a core",
         gaps == 0 and cpu / wall < 0.7)
    ours, theirs = best(EPICARD, "map", path, "--all", times=2)[0], 0
    with h5py.File(path) as session:
        for first in range(0, 300000, 30000):
            values = np.ascontiguousarray(session["signals"][first:first + 30000].T, float)
            start = time.perf_counter()
            signal.sosfilt(SECTIONS[:2], values)
            theirs += time.perf_counter() - start
    show("`map --all` on that", f"{ours:.2f} s, SciPy's filtering alone {theirs:.2f} s: "
         f"{theirs / ours:.1f} times", theirs >= 2 * ours)


def bench_packing(folder):
    path, core = folder / "a.h5", max(os.sched_getaffinity(0))
    wall, cpu, _ = run("taskset", "-c", core, EPICARD, "record", "--source", FULL_LOAD,
                       "--seconds", 20, "-o", path)
    with h5py.File(path) as session:
        signals, gaps = session["signals"], len(session["gaps"])
        rows = range(0, len(signals), signals.chunks[0])
        plain = sum(signals.id.read_direct_chunk((row, 0))[0] != 0 for row in rows)
        share = path.stat().st_size / (4 * signals.size)
    show("`record`, 1024 channels at 30 kHz, packed on one core",
         f"{plain} of {len(rows)} chunks plain, {gaps} gaps, {cpu / wall:.2f} of the core, "
         f"{100 * share:.0f} % of the room", plain == gaps == 0)


def bench_latency(folder):
    record("sim:grid,channels=1024,rate=2000,speed=max", 10, folder / "a.h5")
    times = ask(BUILD / "tests/bench/bench-signal-path", folder / "a.h5")["ms"]
    median, worst = np.percentile(times, [50, 99])
    show("Samples to finished map, 1024 at 2 kHz",
         f"median {median:.1f} ms, 99th percentile {worst:.1f} ms", worst < 10)


def bench_waves(folder):
    y, x = 2.0 * np.mgrid[:16, :16].reshape(2, -1, 1) - 14.6
    delays_ms = 150 * np.arctan2(y, x) / (2 * np.pi) + np.hypot(x, y) / 0.5
    late = ((np.arange(40000) / 2 - delays_ms) % 150 - 75) / 2
    spiral = -2 * np.tanh(late) * np.exp(-(late / 8) ** 2)
    io.savemat(folder / "a.mat", {"potvals": np.random.default_rng(1).normal(spiral, 0.03),
                                  "samplefrequency": 2000.0, "unit": "mV"})
    run(EPICARD, "convert", folder / "a.mat", folder / "a.h5", "--layout", "grid-16x16")
    seen = ask(BUILD / "tests/bench/bench-signal-path", folder / "a.h5", "waves")
    show("Activations, waves and rotors, 256 at 2 kHz",
         f"{seen['cores']:.2f} of a core, {seen['rotor_maps']} maps of the rotor",
         seen["cores"] < 0.25 and seen["rotor_maps"] > 0)


def bench_frames(folder):
    bare, ours = watch(folder, 6, "bare")["frames_per_s"], watch(folder, 10, "sim:plaque")
    median, worst = np.percentile(ours["ages_ms"][:-1], [50, 99])
    show("Eight live traces and the map", f"{ours['frames_per_s']:.0f} frames/s, bare {bare:.0f}: "
         f"{100 * ours['frames_per_s'] / bare:.0f} %", ours["frames_per_s"] >= 0.9 * bare)
    show("A sample on the screen", f"median {median:.0f} ms, 99th percentile {worst:.0f} ms",
         worst <= 50)


def bench_idle(folder):
    record("sim:plaque,speed=max", 10, folder / "a.h5")
    idle = watch(folder, 5, folder / "a.h5")
    show("Idle", f"{idle['frames_per_s']:g} redraws/s, {100 * idle['cores']:.2f} % of a core",
         idle["frames_per_s"] == 0 and idle["cores"] < 0.01)


def bench_seeking(folder):
    costs = []
    for seconds in (120, 1200):
        record("sim:grid,channels=64,rate=2000,speed=max", seconds, folder / "a.h5")
        costs.append(best(EPICARD, "map", folder / "a.h5", "--from", seconds - 1,
                          "--to", seconds - 0.7, times=7))
    wall, _, memory = costs[1] / costs[0]
    show("Opening and seeking, 20 minutes against 2",
         f"{wall:.2f} times the time, {memory:.2f} the memory", max(wall, memory) <= 1.5)


def bench_long(folder):
    """The sessions are as their recorder left them, with nothing in the cache."""
    costs = []
    for seconds in (120, 14400):
        path = folder / "a.h5"
        record("sim:ep,speed=max", seconds, path)
        watch(folder, 1, "sim:ep")  # a first start fills the caches of fonts and shaders
        last = len(subprocess.check_output([EPICARD, "beats", path]).splitlines()) - 2
        seen = watch(folder, 10, path, "roam")
        costs.append([best(EPICARD, "map", path, "--beat", last, times=15)[0], seen["usable_s"],
                      seen["opening_cpu_s"], 1 / seen["visits_per_s"]])
    works = ["`map --beat` of the last beat", "The window until it is usable",
             "Its processor time until it is idle", "Going to any beat, with page and timeline"]
    for work, short, long in zip(works, *costs):
        show(f"{work}, 4 hours against 2 minutes",
             f"{long / short:.2f} times: {long:.3f} s against {short:.3f}",
             long <= 1.5 * short and (work != works[1] or long <= 1))
    wall, cpu, _ = run("env", "EPICARD_RESCAN=1", EPICARD, "beats", path)
    show("A first scan of those 4 hours", f"{wall:.1f} s on {cpu / wall:.1f} cores",
         cpu > 1.5 * wall)


def bench_heavy(folder):
    light = watch(folder, 20, "sim:grid,channels=64,rate=30000", "record")["frames_per_s"]
    for channels in (4096, 8192):
        source, path = f"sim:grid,channels={channels},rate=30000", folder / "a.h5"
        seen = watch(folder, 60, source, "record")
        for session in folder.rglob("*.h5"):
            session.unlink()
        show(f"The window recording {channels} channels at 30 kHz, 60 s",
             f"{seen['lost']} samples lost, {seen['skipped']} of {seen['beats']} beats unmapped, "
             f"{seen['frames_per_s']:.0f} frames/s against {light:.0f} with 64, "
             f"{seen['cores']:.2f} cores",
             seen["recording"] and seen["lost"] == seen["skipped"] == 0
             and seen["frames_per_s"] >= 0.85 * light)
        record(source + ",speed=max", 20, path)
        reading = best("dd", f"if={path}", "of=/dev/null", "bs=1M", times=2)[0]
        stored, anew = (best("env", f"EPICARD_RESCAN={rescan}", "EPICARD_CACHE_MB=0", EPICARD,
                             "map", path, "--all", times=2)[0] for rescan in (0, 1))
        path.unlink()
        show("`map --all` on 20 s of that", f"{stored:.1f} s, or {anew:.1f} s with a new scan; "
             f"`dd` reads it in {reading:.1f} s", stored <= max(1.5 * reading, 20 / 4))


def bench_channels(folder):
    costs = []
    for channels in (819, 8190):
        recording = record(f"sim:grid,channels={channels},rate=2000,speed=max", 5, folder / "a.h5")
        costs.append(np.array([recording, best(EPICARD, "map", folder / "a.h5", "--all")]))
    for work, (wall, _, memory) in zip(["`record`", "`map --all`"], costs[1] / costs[0]):
        show(f"{work}, 8190 channels against 819",
             f"{wall:.1f} times the time, {memory:.1f} the memory", max(wall, memory) <= 12)


def bench_csv(folder):
    record("sim:grid,channels=64,rate=1000,speed=max", 60, folder / "a.h5")
    run(EPICARD, "convert", folder / "a.h5", folder / "a.edf")
    ours = best(EPICARD, "convert", folder / "a.edf", folder / "a.csv", "--force")[0]
    theirs = best("save2gdf", "-CSV", folder / "a.edf", folder / "b.csv", times=2)[0]
    show("EDF to CSV", f"{ours:.2f} s, `save2gdf` {theirs:.2f} s", ours < theirs)


def bench_readers(folder):
    random = np.random.default_rng(1)
    for write in long_files.WRITERS:
        # MAT files are mapped, and the system holds up to 2 MiB for each channel: both pass that.
        rows = 1280000 if write.__name__.endswith("_mat") else 128000
        short, long = (best(EPICARD, "convert", write(folder, random.integers(-99, 99, (n, 8))),
                            folder / "out.h5", "--force") for n in (rows, 10 * rows))
        _, cpu, memory = long / short
        show(f"Reading `{write.__name__}`, ten times the length",
             f"{cpu:.1f} times the processor time, {memory:.2f} the memory",
             cpu <= 12 and memory <= 1.2)


def bench_rhythm(folder):
    seconds = 300
    record("sim:ep,speed=max", seconds, folder / "a.h5")
    monitor, intervals = (best("env", "EPICARD_RESCAN=1", EPICARD, command, folder / "a.h5")[1]
                          / seconds for command in ("rhythm", "intervals"))
    show("Rhythm and intervals, 12 leads and catheters at 1 kHz",
         f"{100 * monitor:.1f} and {100 * intervals:.1f} % of a core, each with its own beat "
         "detection", monitor + intervals <= 0.05)


def bench_nearfield(folder):
    source = "sim:nearfield,rate=800000,cycle=25"
    with subprocess.Popen([EPICARD, "serve", "--source", source, "--listen", "127.0.0.1:0"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            remote = ask(BUILD / "tests/bench/bench-nearfield", server.stdout.readline().strip(),
                         20, folder / "remote.h5")
        finally:
            server.terminate()
    local = ask(BUILD / "tests/bench/bench-nearfield", source, 20, folder / "local.h5")
    for place, seen in ("locally", local), ("over loopback", remote):
        cycles = np.diff(seen["times_s"]) / 0.025
        # The run may start and end within a window.
        missed = max(np.sum(np.round(cycles) - 1), 20 / 0.025 - 2 - len(seen["times_s"]))
        median, worst = np.percentile(seen["ages_ms"], [50, 99])
        show(f"Near field at 800 kHz, beats 25 ms apart, recording, {place}",
             f"{missed:.0f} of {len(cycles) + 1} beats missed, {seen['lost']} samples lost; "
             f"ready after a median {median:.0f} ms, 99th percentile {worst:.0f} ms",
             missed == 0 == seen["lost"] and worst < 25)


def bench_points(folder):
    export, work = folder / "export", "10,000 points on 50,000 vertices"
    run(EPICARD, "simulate-points", export, "--points", 10000, "--vertices", 50000)
    os.sync()
    theirs = best("find", export, "-type", "f", "-exec", "cat", "{}", "+")[0]
    ours = best(EPICARD, "points", export)[0]
    show(f"{work}, marked again", f"{ours:.2f} s, `cat` of the files {theirs:.2f} s: "
         f"{ours / theirs:.1f} times", ours <= 3 * theirs)
    for _ in range(2):  # the first run fills the caches of fonts and shaders
        first, own, *moves, _ = ask(
            "xvfb-run", "-a", "-s", "-screen 0 1280x800x24 -dpi 96", "env", f"HOME={folder}",
            "GTK_A11Y=none", "/usr/bin/time", "-f", "%M", "-o", folder / "memory", "sh", "-c",
            'exec "$0" "$1" "$(date +%s%6N)"', BUILD / "tests/bench/bench-points", export)
    memory = int((folder / "memory").read_text()) / 1024
    show(f"{work}, in the window", f"first picture after {first / 1000:.2f} s, with Epicard's "
         f"marks after {own / 1000:.2f} s; {memory:.0f} MB", first <= 2000 and memory < 500)
    median, worst = np.percentile(moves, [50, 95])
    show("From a dragged mark to the painted map",
         f"median {median:.0f} ms, 95th percentile {worst:.0f} ms", worst <= 100)


def bench_window(folder):
    seconds = int(os.environ.get("EPICARD_BENCH_SECONDS", 300))
    seen = watch(folder, seconds, FULL_LOAD, "record")
    # The ring is full after the first 20 s.
    early, late = seen["memory_mb"][min(30, seconds)], seen["memory_mb"][-2]
    show(f"The window recording 1024 channels at 30 kHz, {seconds} s",
         f"{seen['lost']} samples lost, {seen['skipped']} of {seen['beats']} beats unmapped, "
         f"{early:.0f} to {late:.0f} MB, {seen['frames_per_s']:.0f} frames/s",
         seen["recording"] and seen["lost"] == seen["skipped"] == 0 and late < 1.02 * early)


def main(names):
    benches = {name[6:]: bench for name, bench in globals().items() if name.startswith("bench_")}
    if unknown := set(names) - set(benches):
        sys.exit(f"There is no benchmark {min(unknown)}; there are: {' '.join(benches)}")
    print("| Work | Measured | Target |\n|---|---|---|")
    for name in names or benches:
        folder = Path(tempfile.mkdtemp(dir=BUILD))
        os.environ["XDG_CACHE_HOME"] = str(folder.resolve() / "cache")
        try:
            benches[name](folder.resolve())
        finally:
            shutil.rmtree(folder)


if __name__ == "__main__":
    main(sys.argv[1:])
