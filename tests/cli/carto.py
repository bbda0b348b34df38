"""Writes CARTO 3 exports from the description of the format, with nothing from Epicard."""

from dataclasses import dataclass, field
from xml.sax.saxutils import quoteattr

import numpy as np
from scipy.spatial import ConvexHull

GAIN_MV = 0.003
TIMES_MS = np.arange(2500) - 2000


@dataclass
class Point:
    at: tuple
    lat_ms: float = 0
    bipolar_mv: float = 2
    window: tuple = (-150, 150)
    extra: dict = field(default_factory=dict)  # mV to add to the bipole, by the time in ms
    spike_ms: int = None  # a pacing spike, on every channel

    def counts(self):
        """The unipolar, second, bipolar and reference channels."""
        x = (TIMES_MS - self.lat_ms) / 3
        bipolar = self.bipolar_mv * np.exp(-x * x / 2)
        for time_ms, mv in self.extra.items():
            bipolar[2000 + time_ms] += mv
        unipolar = -5 * x * np.exp(-x * x / 2)
        mv = np.array([unipolar, unipolar / 2, bipolar, np.exp(-(TIMES_MS / 12) ** 2)])
        return np.round((mv + 8 * (TIMES_MS == self.spike_ms)) / GAIN_MV).astype(int)


def sphere(n, radius=30):
    """Evenly spread vertices, and triangles that are wound anticlockwise from outside."""
    z, turn = 1 - (2 * np.arange(n) + 1) / n, np.pi * (3 - 5 ** 0.5) * np.arange(n)
    out = np.sqrt(1 - z * z)
    vertices = radius * np.c_[out * np.cos(turn), out * np.sin(turn), z]
    triangles = ConvexHull(vertices).simplices
    inward = np.linalg.det(vertices[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    return vertices, triangles


def mesh_text(vertices, triangles, groups=None, bipolar_mv=None):
    groups = np.zeros(len(triangles), int) if groups is None else groups
    lines = ["#TriangulatedMeshVersion2.0", "[GeneralAttributes]", f"NumVertex = {len(vertices)}",
             f"NumTriangle = {len(triangles)}",
             f"NumVertexColors = {0 if bipolar_mv is None else 4}",
             "ColorsNames = Unipolar Bipolar LAT µBi", "[VerticesSection]", "; X Y Z"]
    lines += [f"{i} = {x:.3f} {y:.3f} {z:.3f} 0 0 1 -29" for i, (x, y, z) in enumerate(vertices)]
    lines += ["[TrianglesSection]"]
    lines += [f"{i} = {a} {b} {c} 0 0 1 {groups[i]}" for i, (a, b, c) in enumerate(triangles)]
    if bipolar_mv is not None:
        lines += ["[VerticesColorsSection]", "; Unipolar Bipolar LAT [ColorsScaleSection]"]
        lines += [f"{i} = -10000 {mv:.4f} -10000 -10000 0" for i, mv in enumerate(bipolar_mv)]
    return "\n".join(lines) + "\n"


def signal_text(version, names, counts):
    channels = (f"Unipolar Mapping Channel={names[0]} Bipolar Mapping Channel={names[2]} "
                f"Reference Channel={names[3]}\n")
    return (f"ECG_Export_{version}\nRaw ECG to MV (gain) = {GAIN_MV:f}\n"
            + (channels if version == "4.0" else "")
            + "  ".join(f"{name}({i + 1})" for i, name in enumerate(names)) + "\n"
            + ("%d " * len(names) + "\n") * 2500 % tuple(counts.T.ravel().tolist()))


def files(points, mesh, version="4.0", name="1-LV", tag="His", reference="II"):
    """The text of each file, by its name. Points count from 1; in 4.1 they all share one beat."""
    found, listed, placed, all_names, all_counts = {f"{name}.mesh": mesh}, "", "", [], []
    for number, point in enumerate(points, 1):
        # The first name is a start of later ones, as 20A_1 is of 20A_13.
        names = [f"20A_{2 * number - 1}", f"20A_{2 * number}",
                 f"20A_{2 * number - 1}-{2 * number}", reference]
        counts, own = point.counts(), f"{name}_P{number}_Point_Export.xml"
        if version == "4.0":
            beat, channels = f"{name}_P{number}_ECG_Export.txt", ""
            found[beat] = signal_text(version, names, counts)
        else:
            beat = f"{name}_ECG_Export_4711.txt"
            channels = (f'UnipolarMappingChannel="{names[0]}" BipolarMappingChannel="{names[2]}" '
                        f'ReferenceChannel="{reference}"')
            all_names, all_counts = names[:3] + all_names, [*counts[:3], *all_counts]
        found[own] = f"""<Point ID="{number}" Date="11/25/21">
<Annotations StartTime="4711" Reference_Annotation="2000"
 Map_Annotation="{2000 + round(point.lat_ms)}"/>
<WOI From="{point.window[0]}" To="{point.window[1]}"/>
<Voltages Unipolar="6.065" Bipolar="{point.bipolar_mv}"/>
<ECG FileName={quoteattr(beat)} {channels}/>
</Point>
"""
        listed += f'<Point ID="{number}" File_Name={quoteattr(own)}/>\n'
        placed += (f'<Point Id="{number}" Position3D="{" ".join(f"{x:.3f}" for x in point.at)}">'
                   '<VirtualPoint Position3D="1 2 3"/>'
                   + ("<Tags>5</Tags>" if number == 1 else "") + "</Point>\n")
    if all_names:
        found[beat] = signal_text(version, all_names + [reference],
                                  np.array(all_counts + [counts[3]]))
    found[f"{name}_Points_Export.xml"] = f"<Points>\n{listed}</Points>\n"
    found["VisiTagExport/Sites.txt"] = "Session SiteIndex X Y Z\n1 1 0 0 30\n1 2 0 3 29\n"
    found["Study 11_25_2021.xml"] = f"""<Study name={quoteattr(name + " 11_25_2021")}>
<Maps><TagsTable><Tag ID="5" Full_Name={quoteattr(tag)}/></TagsTable>
<Map Name={quoteattr(name)} FileNames={quoteattr(name + ".mesh")}><CartoPoints>
{placed}</CartoPoints></Map></Maps></Study>
"""
    return found


def write(folder, texts, newline="\r\n"):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "cp1252" if name.endswith(".mesh") else "utf-8",
                                   newline=newline)
    return folder


def three_points(**options):
    """The files of a small study, whose points fire at -40, 10 and 55 ms."""
    points = [Point((0, 0, 30), -40, 3), Point((30, 0, 0), 10, 0.9), Point((0, 30, 0), 55, 0.3)]
    return files(points, mesh_text(*sphere(200)), **options)
