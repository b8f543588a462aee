"""Invented MSI files."""

import io
import zipfile
from math import cos, log10, radians


def msi(horizontal, vertical, header="NAME Example\nGAIN 15"):
    """From two functions of the angle, -180 to 180, to the attenuation."""
    lines = [header]
    for key, attenuation in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        lines.append(f"{key} 360")
        lines += [f"{angle} {attenuation((angle + 180) % 360 - 180):.2f}" for angle in range(360)]
    return "\n".join([*lines, ""]).encode()


def sector_msi(header="NAME Example\nGAIN 15"):
    """Its peak is 10° clockwise of boresight and 4° down."""
    return msi(lambda a: min(abs(a - 10) / 4, 30), lambda a: min(abs(a - 4) * 2, 20), header)


def lobed_msi():
    """With sharp lobes and deep nulls in both cuts."""

    def lobes(angle, width):
        return -20 * log10(max(abs(cos(radians(90 * angle / width))), 0.02))

    return msi(lambda a: lobes(a, 17) + abs(a) / 9, lambda a: lobes(a - 3, 5) + abs(a - 3) ** 0.6)


def panel_loss_db(angle_deg, width_deg):
    return min(12 * (angle_deg / width_deg) ** 2, 30)


def panel_msi(name, frequency="2330", tilt_deg=2, *, turn_deg=0, width_deg=65):
    """A sector with a vertical beam of 7°. Its header states no tilt."""
    return msi(
        lambda angle: panel_loss_db(angle - turn_deg, width_deg),
        lambda angle: panel_loss_db(angle - tilt_deg, 7),
        f"NAME {name}\nFREQUENCY {frequency}\nGAIN 17 dBi",
    )


def model_files(model="EX65", frequencies=(1830, 2330), tilts_deg=(2, 4, 6)):
    """A file for each frequency and tilt, by their names."""
    return {
        f"{(name := f'{model}_{frequency}_{tilt_deg:02}T')}.msi": panel_msi(
            name, frequency, tilt_deg
        )
        for frequency in frequencies
        for tilt_deg in tilts_deg
    }


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", compression) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()
