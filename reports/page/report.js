// Draws the report. Whatever a user wrote enters the page through `element`, and so only as text.
"use strict";

const {title, tool, answer, files} = JSON.parse(document.getElementById("data").textContent);
const obligations = answer.obligations ?? [];
const entries = [...answer.diagnostics.map(each => ({...each, status: each.severity})), ...obligations];
const symbols = {proved: "✓", violated: "✗", unknown: "?", error: "✗", warning: "!"};
const rows = new Map();  // By file, the row of each line.
let selected = null;
let position = 0;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) made.append(child);
  }
  return made;
}

const rowOf = place => rows.get(place.file)?.[place.line - 1];
const nameOf = place => place.file === title ? `line ${place.line}` : `${place.file}:${place.line}`;
const status = word => element("span", {className: `status ${word}`}, word);
const reveal = place => rowOf(place)?.scrollIntoView({block: "center", inline: "start"});
const link = place => element("button", {className: "link", onclick: () => reveal(place)}, nameOf(place));
const links = places => places.length ? places.map((place, i) => [i > 0 && ", ", link(place)]) : "nothing";
const section = (id, heading, ...body) => element("section", {id}, element("h2", {}, heading), body);
const table = lines => element("table", {}, lines.map(cells => element("tr", {}, cells.map(cell => element("td", {}, cell)))));

function highlight(className, places) {
  document.querySelectorAll(`tr.${className}`).forEach(row => row.classList.remove(className));
  places.forEach(place => rowOf(place)?.classList.add(className));
}

function drawSummary() {
  const count = word => `${obligations.filter(each => each.status === word).length} ${word}`;
  document.title = `${answer.verdict}: ${title}`;
  document.getElementById("summary").append(
      element("h1", {}, title, ": ", status(answer.verdict)),
      element("p", {className: "faint"},
              answer.obligations && `${["violated", "unknown", "proved"].map(count).join(", ")} · `, tool));
}

function drawSource() {
  for (const {name, text} of files.sort((a, b) => (b.name === title) - (a.name === title))) {
    rows.set(name, text.replace(/\n$/, "").split("\n").map((line, i) => element(
        "tr", {}, element("th", {}, i + 1), element("td", {className: "marks"}), element("td", {}, line))));
    document.getElementById("source").append(
        element("section", {}, element("h2", {}, name), element("table", {className: "listing"}, rows.get(name))));
  }
  for (const entry of entries) {
    const label = `${entry.status} [${entry.kind}]: ${entry.message}`;
    rowOf(entry)?.cells[1].append(element(
        "button", {className: `mark ${entry.status}`, title: label, ariaLabel: label, onclick: () => select(entry)},
        symbols[entry.status]));
  }
}

function drawStep(wanted) {
  const steps = selected?.steps ?? [];
  if (wanted < 0 || wanted >= steps.length) return;
  position = wanted;
  const step = steps[position];
  const before = new Map(steps[position - 1]?.variables);
  highlight("awaiting", step.awaits);
  highlight("woken", step.woken);
  [...document.getElementById("timeline").children].forEach((button, i) => {
    button.ariaCurrent = i === position ? "step" : null;
    if (i === position) button.scrollIntoView({block: "nearest", inline: "nearest"});
  });
  document.getElementById("previous").disabled = position === 0;
  document.getElementById("next").disabled = position === steps.length - 1;
  const code = lines => element("code", {}, lines.join(", "));
  document.getElementById("step").replaceChildren(
      element("div", {id: "reaction"}, table([
        ["Input", code([step.input])],
        ["Time", step.time],
        ...step.given.length ? [["Given", code(step.given)]] : [],
        ...step.number > 0 ? [["Woke", links(step.woken)]] : [],
        ["Outputs", step.outputs.length ? code(step.outputs) : "none"],
        ["Awaiting", links(step.awaits)],
      ])),
      element("h3", {}, step.variables.length ? "Variables" : "No variables"),
      element("div", {id: "variables", className: "values"}, table(step.variables.map(([name, value]) => [
        name, element("span", {className: position > 0 && before.get(name) !== value ? "changed" : ""}, value)]))));
}

function counterexample({steps, events, cycle}) {
  const label = (step, i) => `${i > 0 && step.number > steps[i - 1].number + 1 ? "… " : ""}${step.number} ${step.input}`;
  return [
    element("h3", {}, "Its run"),
    element("div", {id: "timeline"}, steps.map((step, i) => element("button", {onclick: () => drawStep(i)}, label(step, i)))),
    element("div", {className: "controls"},
            element("button", {id: "previous", onclick: () => drawStep(position - 1)}, "← Back"),
            element("button", {id: "next", onclick: () => drawStep(position + 1)}, "Next →"),
            element("span", {className: "faint"}, "Active awaits are shaded in the source.")),
    element("div", {id: "step", ariaLive: "polite"}),
    cycle.length > 0 && element("p", {}, "It grows each time that this comes: ", element("code", {}, cycle.join(", "))),
    events.length > 0 && element("details", {}, element("summary", {}, "As an events file"), element("pre", {}, events.join("\n"))),
  ];
}

function select(entry) {
  selected = entry;
  document.querySelectorAll(".entry").forEach(button => button.ariaCurrent = button.entry === entry ? "true" : null);
  const paragraph = (...parts) => element("p", {}, parts);
  const {kind, message, values, reason, help, contract, notes = [], calls = [], steps} = entry;
  document.getElementById("selection").replaceChildren(element(
      "div", {}, element("h2", {}, status(entry.status), ` ${kind}, at `, link(entry)),
      paragraph(entry.status === "proved" && "It never happens that: ", message), values && paragraph(values),
      [...notes, ...calls].map(note => paragraph(note.message, ": ", link(note))),
      [reason, help].map(text => text && paragraph(text)), contract && element("pre", {}, contract),
      steps && counterexample(entry)));
  for (const className of ["awaiting", "woken"]) highlight(className, []);
  highlight("selected", [entry]);
  rowOf(entry)?.style.setProperty("--status", `var(--${{"✓": "good", "✗": "bad"}[symbols[entry.status]] ?? "doubt"})`);
  drawStep((steps ?? []).length - 1);
  reveal(entry);
}

function list(some) {
  return some.map(entry => element("button", {className: `entry ${entry.status}`, entry, onclick: () => select(entry)},
                                   status(entry.status), ` ${entry.kind}, ${nameOf(entry)}: ${entry.message}`));
}

function memory({containers, bounded, emit_depth, ...sizes}) {
  const bytes = Object.entries(sizes).filter(([key]) => key.endsWith("_bytes"));
  return section("memory", "Memory", table([
    ["bounded", bounded ? "proved" : "not proved"],
    ...bytes.map(([key, size]) => [key.replace("_bytes", ""), size === null ? "not known" : `${size} bytes`]),
    ["nested emits", emit_depth === null ? "no known bound" : `at most ${emit_depth}`],
    ...containers.map(each => [[element("code", {}, each.name), ", ", link(each)],
                               each.max === null ? "no known bound" : `at most ${each.max}`]),
  ]));
}

function drawDetails() {
  const {requirements = [], excused = [], assumptions = []} = answer;
  const open = entries.filter(entry => entry.status !== "proved");
  const proved = entries.filter(entry => entry.status === "proved");
  document.getElementById("details").append(element(
      "div", {},
      requirements.length > 0 && section("requirements", "Requirements", table(requirements.map(
          each => [element("code", {}, each.name), [status(each.status), each.reason && `: ${each.reason}`], link(each)]))),
      section("findings", "Findings", open.length ? list(open) : element("p", {}, "None.")),
      element("section", {id: "selection"}),
      excused.length > 0 && section("excused", "Excused", table(excused.map(
          each => [[each.kind, ", ", link(each)], each.reason ?? "in the baseline"]))),
      answer.memory && memory(answer.memory),
      assumptions.length > 0 && section("assumptions", "Assuming that", element("ul", {}, assumptions.map(each => element("li", {}, each)))),
      proved.length > 0 && section("proved", "Proved", list(proved))));
  const first = open.find(entry => symbols[entry.status] === "✗") ?? open[0];
  if (first) select(first);
}

drawSummary();
drawSource();
drawDetails();
document.addEventListener("keydown", event => {
  const move = {ArrowLeft: -1, ArrowRight: 1}[event.key];
  if (move && !event.altKey) drawStep(position + move);
});
