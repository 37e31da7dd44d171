// A figure's data stands in the elements after it: one, or one for each entry of its selector.
async function draw(place, source) {
  const { data, layout } = JSON.parse(source.textContent);
  const buttons = [["toImage", layout.scene ? "resetCameraLastSave3d" : "resetScale2d"]];
  place.dataset.kind = source.dataset.name;
  await Plotly.newPlot(place, data, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: buttons,
    toImageButtonOptions: { filename: place.dataset.kind, scale: 2 },
  });
  place.on("plotly_afterplot", () => hideCoveredNames(place));
  hideCoveredNames(place);
}

// The marks of the last trace are named first, and within a trace the earlier ones. Zooming in frees the rest.
function hideCoveredNames(place) {
  const shown = [];
  for (const trace of [...place.querySelectorAll(".scatterlayer .trace")].reverse()) {
    for (const name of trace.querySelectorAll(".textpoint text")) {
      const a = name.getBoundingClientRect();
      const isCovered = shown.some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 2 && b.top < a.bottom - 2);
      name.style.visibility = isCovered ? "hidden" : "";
      if (!isCovered) shown.push(a);
    }
  }
}

(async () => {
  for (const place of document.querySelectorAll(".figure")) {
    const sources = place.parentElement.querySelectorAll("script");
    const selector = place.parentElement.querySelector("select");
    await draw(place, sources[selector?.selectedIndex ?? 0]);
    selector?.addEventListener("change", () => draw(place, sources[selector.selectedIndex]));
  }
  document.body.dataset.drawn = "all";
})();
