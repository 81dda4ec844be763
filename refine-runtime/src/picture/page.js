"use strict";
const $ = (selector) => document.querySelector(selector);
const rows = [...document.querySelectorAll("#steps tbody tr")];
const [spec, concrete] = JSON.parse($("#fields").textContent);
const last = rows.length - 1;
let current = last;

const valueAt = (changes, frame) => changes.findLast(([at]) => at <= frame)?.[1] ?? null;
const spell = (value) =>
  $("#hex").checked && /^\d{2,}$/.test(value) ? "0x" + BigInt(value).toString(16) : value;

function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  return Object.assign(element, { textContent: text, className });
}

// The fields that differ come first. Those that never change are shown only on request.
function showSide(title, fields, differingClass) {
  const failed = rows[current].classList.contains("failed");
  const lines = fields.flatMap(([name, differs, changes]) => {
    const [now, before] = [valueAt(changes, current), valueAt(changes, current - 1)];
    const isLively = differs || changes.length > 1 || changes[0][0] > 0;
    if (now === null || !(isLively || $("#all").checked)) return [];
    return [{ name, now, before, differs, changed: current > 0 && now !== before }];
  });
  if (lines.length === 0) return;
  lines.sort((a, b) => b.differs - a.differs);
  add($("#state"), "h3", title);
  const table = add($("#state"), "table");
  for (const { name, now, before, differs, changed } of lines) {
    const row = add(table, "tr");
    row.classList.toggle("changed", changed);
    row.classList.toggle("differs", differs);
    const label = add(row, "th");
    for (const part of name.split(/(?=\.)/)) label.append(part, document.createElement("wbr"));
    const cell = add(row, "td", spell(now), differs && failed ? differingClass : "");
    if (changed && before !== null) cell.title = "was " + spell(before);
  }
}

function select(frame) {
  rows[current].removeAttribute("aria-current");
  current = Math.max(0, Math.min(last, frame));
  const row = rows[current];
  row.setAttribute("aria-current", "step");
  $("h2").textContent = "After step " + row.querySelector(".step").textContent;
  $("#back").disabled = current === 0;
  $("#forward").disabled = current === last;

  const scrolled = $("#state").scrollTop;
  $("#state").replaceChildren();
  const failed = row.classList.contains("failed");
  showSide(failed ? "Specification, as expected" : "Specification", spec, "expected");
  showSide("Implementation", concrete, "actual");
  if (!$("#state").hasChildNodes()) add($("#state"), "p", "No fields to show for this step.");
  $("#state").scrollTop = scrolled;
  reveal(row);
}

// Scrolls the chart alone: the report above it stays in view.
function reveal(row) {
  const [box, head, own] = [$("#steps"), $("#steps thead th"), row].map((e) => e.getBoundingClientRect());
  const bottom = box.top + $("#steps").clientHeight;
  $("#steps").scrollTop += Math.min(own.top - head.bottom, Math.max(0, own.bottom + 2 - bottom));
}

function nextMatch(direction) {
  let frame = current + direction;
  while (rows[frame]?.matches(".stutter, .wait")) frame += direction;
  return frame;
}

const keys = {
  ArrowUp: () => select(current - 1),
  ArrowDown: () => select(current + 1),
  k: () => select(current - 1),
  j: () => select(current + 1),
  ArrowLeft: () => select(nextMatch(-1)),
  ArrowRight: () => select(nextMatch(1)),
  Home: () => select(0),
  End: () => select(last),
  x: () => $("#hex").click(),
  a: () => $("#all").click(),
};
addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
  event.preventDefault();
  keys[event.key]();
});
rows.forEach((row, frame) => row.addEventListener("click", () => select(frame)));
$("#back").onclick = keys.ArrowUp;
$("#forward").onclick = keys.ArrowDown;
$("#hex").onchange = $("#all").onchange = () => select(current);

$("#hex").checked = /0x[0-9a-f]/.test($("#differences")?.textContent ?? "");
$("#panel").hidden = false;
select(last);
