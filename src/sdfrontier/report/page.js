// Each figure's data stands in the element after it.
(async () => {
  for (const place of document.querySelectorAll(".figure")) {
    const { data, layout } = JSON.parse(place.nextElementSibling.textContent);
    const buttons = [["toImage", layout.scene ? "resetCameraLastSave3d" : "resetScale2d"]];
    await Plotly.newPlot(place, data, layout, {
      responsive: true,
      displaylogo: false,
      modeBarButtons: buttons,
      toImageButtonOptions: { filename: place.dataset.kind, scale: 2 },
    });
  }
  document.body.dataset.drawn = "all";
})();
