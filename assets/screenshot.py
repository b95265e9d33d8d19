"""Runs the dashboard in tmux and writes its screen as SVG.

Usage: screenshot.py ERRFLOOR [COLUMNS ROWS KEY...] > dashboard.svg
Lines and braille are drawn as shapes, so that the picture needs no particular font.
"""

import html
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass, replace

WIDTH, HEIGHT = 8.4, 17.0
GROUND, INK = "#1b1e24", "#d8dce4"
PALETTE = {1: "#f07178", 2: "#98c379", 4: "#6ea8fe", 5: "#d19aea", 6: "#56c8d8", 9: "#ffa07a", 12: "#8ab8ff"}
# The arms of each box character: left, right, up, down.
ARMS = dict(zip("─│┌┐└┘┤┬╌", ["lr", "ud", "rd", "ld", "ru", "lu", "lud", "lrd", "l"], strict=True))
HEAVY = dict(zip("━┃┏┓┗┛", "─│┌┐└┘", strict=True))
DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


@dataclass(frozen=True)
class Style:
    color: str = INK
    bold: bool = False
    italic: bool = False
    underlined: bool = False
    reversed: bool = False


def capture(binary: str, columns: int, rows: int, keys: list[str]) -> str:
    tmux = ["tmux", "-u", "-f", os.devnull, "-L", f"errfloor-{os.getpid()}"]
    command = ["env", "-u", "NO_COLOR", "XDG_STATE_HOME=/nonexistent", binary, "--marker", "braille"]
    subprocess.run([*tmux, "new-session", "-d", "-x", str(columns), "-y", str(rows), *command], check=True)
    try:
        for key in keys:
            time.sleep(0.5)
            subprocess.run([*tmux, "send-keys", key], check=True)
        time.sleep(1)
        return subprocess.run([*tmux, "capture-pane", "-peN"], check=True, capture_output=True, text=True).stdout
    finally:
        subprocess.run([*tmux, "kill-server"], check=False)


def restyled(style: Style, parameters: str) -> Style:
    for code in re.findall(r"38;5;\d+|\d+", parameters or "0"):
        if code == "0":
            style = Style()
        elif code.startswith("38;") or code == "39":
            style = replace(style, color=PALETTE.get(int(code.split(";")[-1]), INK))
        else:
            style = Style(
                style.color,
                style.bold or code == "1",
                style.italic or code == "3",
                style.underlined or code == "4",
                style.reversed or code == "7",
            )
    return style


def glyph(char: str, x: float, y: float, color: str, style: Style) -> str:
    middle = f"M{x + WIDTH / 2:.1f} {y + HEIGHT / 2:.1f}"
    if HEAVY.get(char, char) in ARMS:
        moves = {"l": f"h{-WIDTH / 2}", "r": f"h{WIDTH / 2}", "u": f"v{-HEIGHT / 2}", "d": f"v{HEIGHT / 2}"}
        path = "".join(middle + moves[arm] for arm in ARMS[HEAVY.get(char, char)])
        return f'<path d="{path}" stroke="{color}" stroke-width="{2 if char in HEAVY else 0.8}"/>'
    if 0x2800 <= ord(char) <= 0x28FF:
        raised = [dot for bit, dot in enumerate(DOTS) if ord(char) >> bit & 1]
        path = "".join(f"M{x + (i + 0.5) * WIDTH / 2:.1f} {y + (j + 0.5) * HEIGHT / 4:.1f}h.1" for i, j in raised)
        return f'<path d="{path}" stroke="{color}" stroke-width="2.4" stroke-linecap="round"/>'
    looks = {' font-weight="bold"': style.bold, ' font-style="italic"': style.italic}
    looks[' text-decoration="underline"'] = style.underlined
    extra = "".join(look for look, is_on in looks.items() if is_on)
    return f'<text x="{x:.1f}" y="{y + 13:.0f}" fill="{color}"{extra}>{html.escape(char)}</text>'


def draw(screen: str, columns: int, rows: int) -> str:
    parts, style = [], Style()
    for row, line in enumerate(screen.splitlines()):
        column = 0
        for parameters, char in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if not char:
                style = restyled(style, parameters)
                continue
            x, y, column = 8 + column * WIDTH, 8 + row * HEIGHT, column + 1
            if style.reversed:
                parts.append(f'<path d="M{x:.1f} {y:.0f}h{WIDTH + 0.6}v{HEIGHT}H{x:.1f}z" fill="{style.color}"/>')
            if char != " ":
                parts.append(glyph(char, x, y, GROUND if style.reversed else style.color, style))
    size = f"{16 + columns * WIDTH:.0f} {16 + rows * HEIGHT:.0f}"
    font = 'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14"'
    ground = f'<rect width="100%" height="100%" rx="6" fill="{GROUND}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size}" {font}>{ground}{"".join(parts)}</svg>'


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    columns, rows, *keys = sys.argv[2:] or ["120", "36", "]", "r", "]", "r", "[", "[", "r"]
    print(draw(capture(sys.argv[1], int(columns), int(rows), keys), int(columns), int(rows)))


if __name__ == "__main__":
    main()
