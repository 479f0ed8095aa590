"use strict";
// The filter. It only reads text and hides elements, so nothing from an APK is ever parsed as markup.
const byId = (id) => document.getElementById(id);
const fields = ["filter", "kind", "type", "locale"].map(byId);
// Laying rows out takes time, so no more than this are shown unasked.
const ROWS_AT_ONCE = 300;

const apps = [...document.querySelectorAll(".app")].map((element) => ({
  element,
  title: element.querySelector(".title").textContent.toLowerCase(),
  wasOpen: element.open,
  more: element.querySelector(".more"),
  matching: [],
  shown: 0,
  rows: [...element.querySelectorAll(".row")].map((element) => ({ element, text: null })),
}));
const rowCount = apps.reduce((sum, app) => sum + app.rows.length, 0);

function textOf(row) {
  // The first child is the sign.
  row.text ??= [...row.element.children].slice(1).map((part) => part.textContent).join("\n").toLowerCase();
  return row.text;
}

function show(element, isShown) {
  if (element.hidden === isShown) element.hidden = !isShown;
}

function showMore(app, count) {
  for (const row of app.matching.slice(app.shown, app.shown + count)) show(row.element, true);
  app.shown += count;
  app.more.textContent = `Show more (${app.matching.length - app.shown} to go)`;
  show(app.more, app.shown < app.matching.length);
}

function applyFilter() {
  const [query, kind, type, locale] = fields.map((field) => field.value);
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const isFiltered = words.length > 0 || Boolean(kind || type || locale);
  const isOfKind = (element) => !kind || element.classList.contains(kind);
  let found = 0;
  for (const app of apps) {
    // A word may be in the app's title or in the row.
    const wanted = words.filter((word) => !app.title.includes(word));
    app.matching = app.rows.filter(
      (row) =>
        isOfKind(row.element) &&
        (!type || row.element.dataset.type === type) &&
        (!locale || row.element.dataset.locale === locale) &&
        wanted.every((word) => textOf(row).includes(word)),
    );
    const matchesItself = wanted.length === 0 && isOfKind(app.element) && !type && !locale;
    show(app.element, app.matching.length > 0 || matchesItself);
    if (app.rows.length === 0) continue;
    for (const row of app.rows) show(row.element, false);
    app.shown = 0;
    showMore(app, ROWS_AT_ONCE);
    app.element.open = app.wasOpen || (isFiltered && found < ROWS_AT_ONCE);
    found += app.matching.length;
  }
  byId("count").textContent = isFiltered ? `${found} of ${rowCount}` : "";
  show(byId("nothing"), apps.every((app) => app.element.hidden));
  nameFoldButton();
}

const isAnyOpen = () => apps.some((app) => app.element.open && !app.element.hidden);

function nameFoldButton() {
  byId("fold").textContent = isAnyOpen() ? "Fold all" : "Unfold all";
}

for (const field of fields) field.addEventListener("input", applyFilter);
for (const app of apps) {
  app.element.addEventListener("toggle", nameFoldButton);
  app.more?.addEventListener("click", () => showMore(app, app.shown));
}

byId("fold").addEventListener("click", () => {
  const open = !isAnyOpen();
  for (const app of apps) if (app.rows.length > 0) app.element.open = open;
});

byId("theme").addEventListener("click", () => {
  const root = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.className = (root.className || preferred) === "dark" ? "light" : "dark";
});

applyFilter();
document.body.className = "ready";
