"use strict";
// The filter. It only reads text and hides elements, so nothing from an APK is ever parsed as markup.
const byId = (id) => document.getElementById(id);
const fields = ["filter", "kind", "type", "locale"].map(byId);
// More rows than this are not unfolded unasked, since laying them out takes time.
const MOST_UNFOLDED_ROWS = 300;

const apps = [...document.querySelectorAll(".app")].map((element) => ({
  element,
  title: element.querySelector(".title").textContent.toLowerCase(),
  wasOpen: element.open,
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

function applyFilter() {
  const [query, kind, type, locale] = fields.map((field) => field.value);
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const isFiltered = words.length > 0 || Boolean(kind || type || locale);
  const isOfKind = (element) => !kind || element.classList.contains(kind);
  let shown = 0;
  for (const app of apps) {
    // A word may be in the app's title or in the row.
    const wanted = words.filter((word) => !app.title.includes(word));
    const before = shown;
    for (const row of app.rows) {
      const { element } = row;
      const matches =
        isOfKind(element) &&
        (!type || element.dataset.type === type) &&
        (!locale || element.dataset.locale === locale) &&
        wanted.every((word) => textOf(row).includes(word));
      show(element, matches);
      if (matches) shown += 1;
    }
    show(app.element, shown > before || (wanted.length === 0 && isOfKind(app.element) && !type && !locale));
    if (app.rows.length > 0) app.element.open = app.wasOpen || (isFiltered && before < MOST_UNFOLDED_ROWS);
  }
  byId("count").textContent = isFiltered ? `${shown} of ${rowCount}` : "";
  show(byId("nothing"), apps.every((app) => app.element.hidden));
  nameFoldButton();
}

const isAnyOpen = () => apps.some((app) => app.element.open && !app.element.hidden);

function nameFoldButton() {
  byId("fold").textContent = isAnyOpen() ? "Fold all" : "Unfold all";
}

for (const field of fields) field.addEventListener("input", applyFilter);
for (const app of apps) app.element.addEventListener("toggle", nameFoldButton);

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
