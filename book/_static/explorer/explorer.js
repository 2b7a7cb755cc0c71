// Moves text between the form and the worker. All the mathematics is in Python.
// This is not a module, so that it still runs, and can explain itself, from file://.
(() => {
  const form = document.getElementById("explorer-form");
  const { example, exampleFields, linkDefaults, ...addresses } = JSON.parse(form.dataset.settings);
  const part = (name) => document.getElementById(`explorer-${name}`);
  const fields = [...form.querySelectorAll("input[type=text][name], select")];
  const guesses = [...form.querySelectorAll("input[data-guess]")];
  const sliders = [...form.querySelectorAll("input[type=range]")];
  const typed = () =>
    Object.fromEntries([
      ...fields.map((field) => [field.name, field.value]),
      ...(guessing ? guesses.map((guess) => [guess.dataset.guess, guess.value]) : []),
    ]);

  let worker, addressTimer, dragged, edited;
  let shown = example;
  let guessing = false; // whether the two guesses set b and c, or the other way round
  let numbers = example.numbers; // the last that could be read in each field
  const scales = {};
  let busy = true;
  let outdated = false;

  function setState(state, words) {
    form.dataset.state = state;
    part("status").textContent = words;
  }

  // A slider spans a decade either side of its field's value. Two are linear, and follow μ.
  function scale(name) {
    const limit = { lambda_p: 0.999 * numbers.mu, sigma: 3 / numbers.mu }[name];
    if (limit) {
      const top = Math.max(limit, numbers[name]);
      return { value: (k) => (top * k) / 200, start: (200 * numbers[name]) / top };
    }
    const middle = numbers[name] || example.numbers[name];
    return { value: (k) => middle * 10 ** (k / 100 - 1), start: numbers[name] ? 100 : 0 };
  }

  // A slider's scale and its position change together, and not while it is in use.
  function placeSliders(understood) {
    numbers = { ...numbers, ...understood };
    for (const slider of sliders) {
      const name = slider.dataset.for;
      if (name !== dragged) {
        scales[name] = scale(name);
        slider.value = scales[name].start;
      }
      slider.setAttribute("aria-valuetext", form.elements[name].value);
    }
  }

  function show(result, heading) {
    const valid = "outputs" in result;
    for (const message of form.querySelectorAll(".message")) {
      const name = message.id.replace("error-", "");
      message.textContent = result.errors[name] ?? "";
      document.getElementById(`in-${name}`)?.setAttribute("aria-invalid", name in result.errors);
    }
    for (const reading of form.querySelectorAll(".reading")) {
      reading.textContent = result.readings?.[reading.id.replace("reading-", "")] ?? "";
    }
    document.getElementById("reading-a").textContent =
      `Changing this keeps ${guessing ? "the two guesses" : "b and c"} below as they are.`;
    for (const output of form.querySelectorAll("output")) {
      output.textContent = valid ? result.outputs[output.name] : "–";
      output.title = result.digits?.[output.name] ?? "";
    }
    part("heading").textContent = heading;
    part("brief").textContent = result.brief ?? heading;
    part("meaning").textContent = result.meaning ?? "";
    // All the markup is built from numbers alone.
    for (const name of ["advice", "cautions"]) part(name).innerHTML = result[name] ?? "";
    part("csv").disabled = !valid;
    form.classList.toggle("unanswered", !valid);
    for (const [name, text] of Object.entries(result.fill ?? {})) {
      document.getElementById(`in-${name}`).value = text;
    }
    placeSliders(result.numbers);
    if (!valid) return;
    shown = result;
    for (const name of ["key", "charts"]) part(name).innerHTML = result[name];
    part("code").textContent = result.code;
  }

  // Without Python there is an answer only to the paper's example, so nothing else may show one.
  function showWithoutPython() {
    const untouched = !guessing && fields.every((f) => f.value === exampleFields[f.name]);
    if (untouched) return show(example, "For the paper's example");
    if (!guessing) for (const guess of guesses) guess.value = "";
    const plain = fields.map((f) => [f.name, Number(f.value)]).filter(([, value]) => value > 0);
    show({ errors: {}, numbers: Object.fromEntries(plain) }, "No answer yet for your numbers");
  }

  function showUnit() {
    const unit = form.elements.unit.value || "time unit";
    for (const span of form.querySelectorAll(".unit")) span.textContent = unit;
    for (const span of form.querySelectorAll(".typed-unit")) {
      span.classList.toggle("overruled", /\d.*[a-z]\.?\s*$/i.test(span.previousElementSibling.value));
    }
  }

  // One request at a time, so that a fast drag never builds a backlog.
  function ask() {
    outdated = busy;
    if (busy) return;
    busy = true;
    worker.postMessage({ fields: typed(), edited });
  }

  function changed() {
    showUnit();
    if (form.dataset.state !== "ready") showWithoutPython();
    ask();
    keepInAddress();
  }

  const address = () => `?${new URLSearchParams(typed())}`;

  function keepInAddress() {
    // Browsers limit how often the address may change.
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", address()), 150);
  }

  function fill(query) {
    const given = new URLSearchParams(query);
    const isLink = fields.some((field) => given.has(field.name));
    const defaults = isLink ? linkDefaults : exampleFields;
    for (const field of fields) field.value = given.get(field.name) ?? defaults[field.name];
    // A link with numbers and no unit may be in any unit, so do not call them hours.
    if (isLink && !given.has("unit")) {
      form.elements.unit.value = "time unit";
    }
    dragged = edited = undefined;
    guessing = guesses.every((guess) => given.has(guess.dataset.guess));
    if (guessing) for (const guess of guesses) guess.value = given.get(guess.dataset.guess);
  }

  function cannotLoad(advice) {
    setState("failed", `Python could not start, so only the paper's example can be shown. ${advice}`);
  }

  function start() {
    const retry = "Check your connection and reload, or use the package in Python, as the first page shows.";
    setState("loading", "Loading Python (13 MB, once). Your numbers will be solved when it is here.");
    const slow = setTimeout(() => {
      if (form.dataset.state === "loading") part("status").append(` This is taking long. ${retry}`);
    }, 30000);
    worker = new Worker("../_static/explorer/worker.js", { type: "module" });
    worker.onerror = () => cannotLoad(retry);
    worker.onmessage = ({ data }) => {
      clearTimeout(slow);
      if (data.failure && form.dataset.state !== "ready") return cannotLoad(retry);
      busy = false;
      if (data.ready) return ask();
      const result = data.result ?? { errors: { "": "These numbers could not be solved." } };
      // The first answer may be to numbers that were retyped while Python was starting.
      if (outdated && form.dataset.state !== "ready") return ask();
      if (outdated) delete result.fill; // it must not overwrite what has been typed since
      show(result, "outputs" in result ? "What to do" : "Correct the input to see the answer");
      if (guessing) keepInAddress();
      setState("ready", "Ready. The results follow your numbers.");
      if (outdated) ask();
    };
    worker.postMessage(addresses);
  }

  form.addEventListener("submit", (event) => event.preventDefault());
  // Keep the field in use clear of the bar at the foot of a phone's screen.
  form.addEventListener("focusin", ({ target }) => {
    if (target.type === "text") target.closest(".field").scrollIntoView({ block: "nearest" });
  });
  form.addEventListener("input", ({ target }) => {
    if (target.type === "radio") return; // the style sheet picks the chart
    dragged = target.dataset.for;
    edited = dragged ?? target.name;
    if (target.dataset.guess) guessing = true;
    if (["b", "c"].includes(edited)) guessing = false;
    if (dragged) {
      form.elements[dragged].value = Number(scales[dragged].value(target.value).toPrecision(4));
    }
    changed();
  });
  for (const preset of form.querySelectorAll(".preset")) {
    preset.addEventListener("click", (event) => {
      event.preventDefault();
      // A new entry in the history, so that Back gives the reader's own numbers again.
      history.replaceState(null, "", address());
      history.pushState(null, "", preset.search);
      fill(preset.search);
      changed();
    });
  }
  addEventListener("popstate", () => {
    if (location.hash) return; // a jump within the page
    fill(location.search);
    changed();
  });
  // The style sheet needs the answer's height, to keep its foot in view on a short screen.
  new ResizeObserver(([{ target }]) => {
    target.style.setProperty("--height", `${target.offsetHeight}px`);
  }).observe(form.querySelector(".answer"));
  part("csv").addEventListener("click", () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([shown.csv], { type: "text/csv" }));
    link.download = "contracts.csv";
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });

  fill(location.search);
  showUnit();
  showWithoutPython();
  if (location.protocol === "file:") {
    cannotLoad("Browsers do not run it from a file: run “make serve” and open the address it prints.");
  } else if (window.Worker && window.WebAssembly) {
    start();
  } else {
    cannotLoad("It needs a browser with WebAssembly.");
  }
})();
