"use strict";
// Users' text reaches the page only through textContent, so it is never taken for markup.

const content = JSON.parse(document.getElementById("content").textContent);
const ROWS_AT_A_TIME = 200;
const LARGEST_MARKER = 20;
const MOST_LABELS = 200;
let showBus = null;

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addRow(body, table, row) {
  const line = add(body, "tr");
  row.forEach((text, at) => {
    const cell = add(line, "td", { className: table.numeric[at] ? "number" : "" });
    if (content.map && table.header[at] === "Bus") {
      add(cell, "button", { textContent: text, title: "Show on the map", onclick: () => showBus(text) });
    } else {
      cell.textContent = text;
    }
  });
}

function addTable(table, place) {
  const section = add(document.getElementById("tables"), "details", { id: table.name, open: place === 0 });
  add(section, "summary", { textContent: table.caption });
  const filter = add(section, "input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const grid = add(add(section, "div", { className: "rows" }), "table");
  const titles = add(add(grid, "thead"), "tr");
  table.header.forEach((title, at) => {
    add(titles, "th", { textContent: title, className: table.numeric[at] ? "number" : "" });
  });
  const body = add(grid, "tbody");
  const tally = add(section, "span", { className: "hint" });
  const more = add(section, "button", { textContent: "Show more" });
  let rows = table.rows;

  more.onclick = () => {
    const shown = body.rows.length;
    rows.slice(shown, shown + Math.max(shown, ROWS_AT_A_TIME)).forEach((row) => addRow(body, table, row));
    tally.textContent = `${body.rows.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")} rows `;
    more.hidden = body.rows.length === rows.length;
  };
  filter.oninput = () => {
    const wanted = filter.value.trim().toLowerCase();
    rows = table.rows.filter((row) => row.some((text) => text.toLowerCase().includes(wanted)));
    body.replaceChildren();
    more.onclick();
  };
  more.onclick();
}

function span(layers, axis) {
  let [low, high] = [Infinity, -Infinity];
  for (const layer of layers) {
    for (const value of layer.data_source.data[axis]) {
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  return { middle: (low + high) / 2, length: 1.12 * (high - low) || 1 };
}

function find(layers, text) {
  const wanted = text.trim().toLowerCase();
  const tests = [
    (bus) => bus === text,
    (bus, name) => bus.toLowerCase() === wanted || name.toLowerCase() === wanted,
    (bus, name) => bus.toLowerCase().includes(wanted) || name.toLowerCase().includes(wanted),
  ];
  for (const test of tests) {
    for (const { data_source: { data } } of layers) {
      const at = data.bus.findIndex((bus, at) => test(bus, data.name[at]));
      if (at >= 0) {
        const title = `${data.bus[at]} ${data.name[at]}`.trim();
        return { x: data.x[at], y: data.y[at], text: `${title}. ${data.note[at]}` };
      }
    }
  }
  return null;
}

async function addMap() {
  await Bokeh.embed.embed_item(content.map);
  const map = Bokeh.documents[0].get_model_by_name("map");
  const layers = map.renderers.filter((layer) => layer.name === "buses");
  const buses = layers.reduce((sum, layer) => sum + layer.data_source.data.x.length, 0);
  const [wide, tall] = [span(layers, "x"), span(layers, "y")];
  // The usual distance between buses, by which markers are sized.
  const spacing = Math.max(Math.sqrt((wide.length * tall.length) / buses), (wide.length + tall.length) / buses);
  // Scales are in pixels to a unit, and the same in both directions.
  const wholeScale = () => Math.min(map.inner_width / wide.length, map.inner_height / tall.length);

  function look(x, y, scale) {
    const [across, up] = [map.inner_width / scale / 2, map.inner_height / scale / 2];
    map.x_range.setv({ start: x - across, end: x + across });
    map.y_range.setv({ start: y - up, end: y + up });
  }

  function showAll() {
    if (wholeScale() > 0) {
      look(wide.middle, tall.middle, wholeScale());
      for (const range of [map.x_range, map.y_range]) {
        range.setv({ reset_start: range.start, reset_end: range.end });
      }
    }
  }

  function resizeMarkers() {
    const scale = map.inner_width / (map.x_range.end - map.x_range.start);
    const size = Math.min(LARGEST_MARKER, Math.max(2, Math.round((spacing * scale) ** 0.6)));
    for (const layer of map.renderers) {
      const [weight, least] = layer.glyph.tags;
      if (layer.name) {
        layer.glyph.line_width = Math.min(1.2, size / 10);
      }
      if (weight !== undefined) {
        layer.glyph.size = Math.max(least, size * weight);
      }
    }
  }

  function labelBuses() {
    const holds = (range, value) => range.start <= value && value <= range.end;
    const labels = { x: [], y: [], text: [] };
    for (const { data_source: { data } } of layers) {
      for (let at = 0; at < data.bus.length && labels.x.length <= MOST_LABELS; at++) {
        if (holds(map.x_range, data.x[at]) && holds(map.y_range, data.y[at])) {
          labels.x.push(data.x[at]);
          labels.y.push(data.y[at]);
          labels.text.push(data.bus[at]);
        }
      }
    }
    const shown = labels.x.length <= MOST_LABELS ? labels : { x: [], y: [], text: [] };
    Bokeh.documents[0].get_model_by_name("in view").data = shown;
  }

  const form = document.getElementById("find");
  showBus = (text) => {
    const bus = find(layers, text);
    form.found.textContent = bus ? bus.text : "There is no such bus.";
    Bokeh.documents[0].get_model_by_name("found").data = { x: bus ? [bus.x] : [], y: bus ? [bus.y] : [] };
    if (bus) {
      look(bus.x, bus.y, Math.max(wholeScale(), 120 / spacing));
      form.scrollIntoView();
    }
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    showBus(form.bus.value);
  };
  map.x_range.change.connect(resizeMarkers);
  map.y_range.change.connect(labelBuses);
  map.x_range.change.connect(labelBuses);
  map.properties.inner_width.change.connect(showAll);
  map.properties.inner_height.change.connect(showAll);
  await Bokeh.index.get_one(map).ready;
  showAll();
  document.getElementById("map").dataset.ready = "yes";
}

content.tables.forEach(addTable);
if (content.map) {
  addMap();
}
