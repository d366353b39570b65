#!/usr/bin/env python3
"""Turns a real terminal's screen into a picture.

    tmux capture-pane -e -p | screenshot.py [--light] | rsvg-convert -o picture.png

Block and braille characters are drawn as shapes, as most terminals draw them.
"""
import html
import re
import sys

CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 17.5, 12
DARK = "#d8dee9", "#14181f", "#000 #f47067 #57d17a #e3b341 #6cb6ff #dc9bff #56d4dd #fff".split()
LIGHT = "#1f2328", "#ffffff", "#000 #cf222e #116329 #9a6700 #0969da #8250df #1b7c83 #777".split()
FOREGROUND, BACKGROUND, PALETTE = LIGHT if "--light" in sys.argv else DARK
BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]
PLAIN = {"colour": FOREGROUND, "bold": False, "dim": False, "reverse": False}
ATTRIBUTES = {
    0: PLAIN,
    1: {"bold": True},
    2: {"dim": True},
    7: {"reverse": True},
    22: {"bold": False, "dim": False},
    27: {"reverse": False},
    39: {"colour": FOREGROUND},
    **{30 + index: {"colour": colour} for index, colour in enumerate(PALETTE)},
}


def cells(screen):
    style = dict(PLAIN)
    for row, line in enumerate(screen):
        column = 0
        for codes, character in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if character:
                yield column, row, character, dict(style)
                column += 1
                continue
            for code in re.sub(r"38;5;(\d)\b", r"3\1", codes or "0").split(";"):
                style.update(ATTRIBUTES.get(int(code), {}))


def shapes(column, row, character, style):
    x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
    paint = f'fill="{style["colour"]}" opacity="{0.55 if style["dim"] else 1}"'
    if style["reverse"]:
        yield f'<rect x="{x}" y="{y}" width="{CELL_WIDTH}" height="{CELL_HEIGHT}" {paint}/>'
        paint = f'fill="{BACKGROUND}"'
    if "▁" <= character <= "█":
        height = CELL_HEIGHT * (ord(character) - 0x2580) / 8
        yield f'<rect x="{x}" y="{y + CELL_HEIGHT - height}" width="{CELL_WIDTH}" height="{height}" {paint}/>'
    elif "⠀" <= character <= "⣿":
        for bit, (across, down) in enumerate(BRAILLE_DOTS):
            if ord(character) >> bit & 1:
                centre = x + CELL_WIDTH * (across + 0.5) / 2, y + CELL_HEIGHT * (down + 0.5) / 4
                yield f'<circle cx="{centre[0]}" cy="{centre[1]}" r="1.5" shape-rendering="auto" {paint}/>'
    elif character != " ":
        weight = "bold" if style["bold"] else "normal"
        yield f'<text x="{x}" y="{y + 13.8}" font-weight="{weight}" {paint}>{html.escape(character)}</text>'


def main():
    screen = list(cells(sys.stdin.read().splitlines()))
    width = 2 * MARGIN + CELL_WIDTH * (1 + max(cell[0] for cell in screen))
    height = 2 * MARGIN + CELL_HEIGHT * (1 + max(cell[1] for cell in screen))
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"')
    print(f' shape-rendering="crispEdges" font-family="DejaVu Sans Mono" font-size="15"><rect width="100%" height="100%" fill="{BACKGROUND}"/>')
    for cell in screen:
        print(*shapes(*cell), sep="", end="")
    print("</svg>")


if __name__ == "__main__":
    main()
