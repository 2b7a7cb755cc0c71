"""The explorer's HTML, already showing the paper's example, so that it is never blank."""

import json
from html import escape
from urllib.parse import urlencode

from .answer import answer
from .words import UNITS

# The script keeps each of these spans in the unit that the reader picks.
_UNIT = '<span class="unit">hour</span>'
_RATE = f"customers per {_UNIT}"
_MONEY = "in your currency"

# Each field's label and unit, under its heading.
INPUTS = {
    "Your facility": {
        "lambda_p": ("Existing customers arrive at <b>λ<sub>p</sub></b>", _RATE),
        "mu": (
            "The server can handle <b>μ</b>; or type how long a service takes, as in <i>4 min</i>",
            _RATE,
        ),
        "sigma": (
            "Standard deviation of a service time <b>σ</b>: 0 if all take the same time, "
            "and about the average if they vary a lot",
            f"{_UNIT}s",
        ),
        "S_p": ("Average wait promised to existing customers <b>S<sub>p</sub></b>", f"{_UNIT}s"),
    },
    "Your new market": {
        "a": ("How many would come if it were free, with no wait <b>a</b>", _RATE),
        "highest_price": ("The highest price that anyone would pay", _MONEY),
        "discount": (f"The discount that makes up for one {_UNIT} of waiting", _MONEY),
    },
    "The same market, in the paper's terms": {
        "b": ("Lost for each unit added to the price <b>b</b>", _RATE),
        "c": (f"Lost for each {_UNIT} of quoted wait <b>c</b>", _RATE),
    },
}
OUTPUTS = {
    "price": ("Price to quote", "per customer"),
    "S_s": ("Wait to quote", "on average"),
    "lambda_s": ("New customers", f"per {_UNIT}"),
    "load": ("Load on the server", "%"),
    "beta": ("Priority of new customers, β", "existing ones have 1"),
    "W_p": ("Wait of existing customers", "on average"),
    "revenue": ("Revenue", f"per {_UNIT}"),
    "shadow_price": (
        "Rate of gain from a slightly longer promise",
        f"revenue, per {_UNIT} of promise",
    ),
}
# A link that leaves out a field means these values.
EXAMPLE = {
    "lambda_p": "8",
    "mu": "10",
    "sigma": "0.1",
    "S_p": "6",
    "a": "100",
    "b": "0.2",
    "c": "0.1",
    "unit": "hour",
}
# The page opens on a row of the paper's Table 1 that has some margin, and so draws no warning.
OPENING = EXAMPLE | {"S_p": "0.45"}
PRESETS = {
    "The paper's example": OPENING,
    "A small market": {"a": "3", "S_p": "3"},
    "An impatient market": {"c": "100", "S_p": "2"},
    "A very impatient market": {"c": "550", "S_p": "20"},
}


def _field(name: str, label: str, unit: str, value: str, reading: str) -> str:
    # A guess only sets b and c, so it has no slider, and is in a link only once it is typed.
    named = name in EXAMPLE
    slider = f'<input type="range" data-for="{name}" max="200" aria-labelledby="label-{name}">'
    return f"""<div class="field">
<label id="label-{name}" for="in-{name}">{label}</label>
<input id="in-{name}" {"name" if named else "data-guess"}="{name}" value="{value}" type="text"
 autocomplete="off" spellcheck="false"
 aria-describedby="unit-{name} reading-{name} error-{name}">
<span id="unit-{name}" class="typed-unit">{unit}</span>{slider if named else ""}
<p class="reading" id="reading-{name}">{reading}</p>
<p class="message" id="error-{name}" aria-live="polite"></p></div>"""


def page(pyodide_address: str, package_address: str) -> str:
    example = answer(OPENING)
    values = OPENING | example["fill"]
    presets = "".join(
        f'<a class="preset" href="?{escape(urlencode(EXAMPLE | changes))}">{escape(name)}</a>'
        for name, changes in PRESETS.items()
    )
    units = "".join(
        f'<option value="{unit}"{" selected" if unit == EXAMPLE["unit"] else ""}>'
        f"{unit + 's' if seconds else 'not stated'}</option>"
        for unit, seconds in UNITS.items()
    )
    fields = "".join(
        f"<fieldset><legend>{heading}</legend>"
        + "".join(
            _field(name, *words, values[name], example["readings"].get(name, ""))
            for name, words in group.items()
        )
        + "</fieldset>"
        for heading, group in INPUTS.items()
    )
    results = "".join(
        f'<div><label for="out-{name}">{label}</label><output id="out-{name}" name="{name}" '
        f'aria-live="off" title="{example["digits"][name]}">{example["outputs"][name]}</output>'
        f"<span>{unit}</span></div>"
        for name, (label, unit) in OUTPUTS.items()
    )
    settings = {"pyodide": pyodide_address, "package": package_address, "example": example}
    settings |= {"exampleFields": OPENING, "linkDefaults": EXAMPLE}
    choices = "".join(
        f'<label><input type="radio" name="chart" value="{term}"{checked}> {name}</label>'
        for term, name, checked in [
            ("revenue", "revenue", " checked"),
            ("price", "price", ""),
            ("S_s", "wait", ""),
            ("beta", "priority", ""),
        ]
    )
    return f"""
<link rel="stylesheet" href="../_static/explorer/explorer.css">
<form id="explorer-form" data-state="loading" data-settings="{escape(json.dumps(settings))}">
<p id="explorer-status" role="status">This is the paper's example. Your own numbers need
JavaScript; without it, run the Python lines below.</p>
<nav class="presets" aria-label="Presets">{presets}</nav>
<div class="panels"><div class="fields">
<p><label for="in-unit"><b>My times and rates are in</b></label>
<select id="in-unit" name="unit" aria-describedby="error-unit">{units}</select></p>
<p class="hint">This says what your numbers mean, and does not convert them. A number typed with its
own unit, such as <i>30 min</i> or <i>4 per hour</i>, is converted.</p>
<p class="hint">This form is for one server. For several, use
<a href="manual/command_line.html#solve"><code>sgpricing solve --servers</code></a>, which
<a href="beyond/15_many_servers.html">Multiple servers</a> explains.</p>
<p class="message" id="error-unit" aria-live="polite"></p>{fields}
<p id="explorer-brief" aria-hidden="true"></p></div>
<div class="answer"><p class="heading" id="explorer-heading">For the paper's example</p>
<p class="message" id="error-" aria-live="polite"></p>
<div id="explorer-cautions">{example["cautions"]}</div>
<ul id="explorer-advice">{example["advice"]}</ul>
<div class="details"><div class="choices" role="radiogroup" aria-label="Chart">
<b>Chart of</b>{choices}</div>
<div id="explorer-charts">{example["charts"]}</div>
<ul id="explorer-key">{example["key"]}</ul></div></div></div>
<p class="regime"><b>Regime <output name="regime">{example["outputs"]["regime"]}</output></b>
<span id="explorer-meaning">{example["meaning"]}</span></p>
<div class="results">{results}</div>
<div class="details">
<p><button type="button" id="explorer-csv">Download the curves as CSV</button></p>
<p>The same answer in Python:</p>
<pre id="explorer-code" tabindex="0">{escape(example["code"])}</pre></div>
</form>
<script defer src="../_static/explorer/explorer.js"></script>
"""
