"""The style sheet. Colour only repeats what a word, a symbol or a line already says."""

_RULES = {
    "": "font: 15px/1.45 system-ui, sans-serif; color: #1c2128; background: #fff; padding: 8px 16px; "
    "overflow-wrap: anywhere; print-color-adjust: exact",
    "h1": "font-size: 1.5em; margin: .5em 0",
    "h2": "font-size: 1.15em; margin: 0 0 .3em",
    "section": "border-top: 1px solid #c8ced6; margin-top: 1em; padding-top: 1em",
    "p, ul": "margin: .4em 0",
    "a": "color: #0b4f9e",
    "pre": "background: #f3f5f7; padding: .7em; overflow: auto",
    "figure": "margin: .6em 0; max-width: 100%; min-width: 0",
    "figcaption, .quiet": "color: #505a66; font-size: .9em",
    "figcaption": "margin-top: .4em",
    ".beside": "display: flex; flex-wrap: wrap; gap: 0 3em; align-items: start",
    ".beside > figure > figcaption": "width: 0; min-width: max(100%, 17em)",
    ".beside > div": "flex: 1 1 26em; min-width: 0",
    ".sentence": "font-size: 1.1em; font-weight: 600",
    ".surprise": "border-left: 4px solid #a3161c; padding-left: .6em; font-weight: 600",
    ".phrase": "display: inline-block; white-space: pre",
    ".verdict": "border: 1px solid; border-radius: 4px; padding: 0 .4em; font-weight: 600; white-space: nowrap",
    ".proved": "color: #14592b; background: #dff3e4",
    ".tested": "color: #0b4f9e; background: #e3eefb",
    ".unknown": "color: #6b4a00; background: #fdf1cf",
    ".refuted": "color: #a3161c; background: #fde6e6",
    ".scroll": "overflow: auto; width: fit-content; max-width: 100%",
    ".scroll:has(.costs), .scroll:has(.long)": "max-height: 32em",
    "table": "border-collapse: separate; border-spacing: 0; font-variant-numeric: tabular-nums; "
    "overflow-wrap: normal; color: inherit; font-size: inherit; table-layout: auto",
    "th, td": "padding: .25em .7em; text-align: left; vertical-align: top; border-bottom: 1px solid #e2e6ea",
    "th": "background: #fff; font-weight: 600",
    "thead th": "position: sticky; top: 0; z-index: 1; border-bottom: 2px solid #1c2128; vertical-align: bottom",
    "tbody th": "min-width: 4.5em; white-space: nowrap",
    ".costs tbody th": "position: sticky; left: 0; max-width: 14em; overflow: hidden; text-overflow: ellipsis",
    ".costs td, .costs thead th": "text-align: center",
    ".held": "outline: 2px solid #1c2128; outline-offset: -3px; background: #fff3c4; font-weight: 700",
    ".held i": "opacity: 0; font-size: 0",
    ".spared": "text-decoration: underline double #a3161c; text-underline-offset: .2em",
    ".bars .bar": "width: 9em",
    ".grid th, .grid td": "padding: 0 .3em; min-width: 1.9em; text-align: center; font-size: .8em; "
    "line-height: 1.9; border: 1px solid #fff; white-space: nowrap",
    ".grid .open": "background: #f3f5f7",
    ".bar": "position: relative; width: 16em; height: 1em; margin-top: .25em; background: #f3f5f7",
    ".bar > span": "position: absolute",
    ".bar .load": "top: 20%; height: 60%; background: #4f86c6",
    ".bar .share": "top: -20%; height: 140%; border: solid #1c2128; border-width: 0 1px",
    ".over .load": "background: repeating-linear-gradient(45deg, #a3161c 0 3px, #fde6e6 3px 6px)",
    ".over td": "font-weight: 700",
    "svg": "max-width: 100%; height: auto; display: block",
    "svg text": "font-size: 13px; fill: #1c2128; dominant-baseline: central",
    "svg rect": "fill: #fff",
    "svg circle": "fill: #fff; stroke: #1c2128; stroke-width: 2",
    "svg path": "fill: none; stroke: #66707c; stroke-width: 1.3",
    "svg polygon": "fill: #66707c",
    "svg .witness path": "stroke: #a3161c; stroke-width: 3.5",
    "svg .witness polygon": "fill: #a3161c",
    "svg text.witness": "font-weight: 700",
}

# Every rule is held inside the report's own element, so none reaches the notebook around it.
STYLE = "\n".join(
    ", ".join(f".choreproof {part}".strip() for part in selector.split(", ")) + f" {{ {declarations} }}"
    for selector, declarations in _RULES.items()
)
