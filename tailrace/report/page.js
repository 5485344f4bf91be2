// Draws each chart, and hands over its table. The body's `data-drawn` is set when all are done.
(async () => {
  const charts = JSON.parse(document.getElementById("charts").textContent);

  function download(name) {
    const link = document.createElement("a");
    // Without the byte-order mark, a spreadsheet may not read UTF-8.
    link.href = URL.createObjectURL(new Blob(["\ufeff", charts[name].csv], { type: "text/csv" }));
    link.download = `${name}.csv`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  const figures = [...document.querySelectorAll("figure[data-chart]")];
  for (const figure of figures) {
    const name = figure.dataset.chart;
    figure.querySelector("button").addEventListener("click", () => download(name));
    figure.querySelector(".plot").style.height = `${charts[name].layout.height}px`;
  }
  for (const figure of figures) {
    const name = figure.dataset.chart;
    const plot = figure.querySelector(".plot");
    const config = {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage", "zoom2d", "pan2d", "autoScale2d", "resetScale2d"]],
      toImageButtonOptions: { filename: name, scale: 2 },
    };
    await new Promise((resume) => setTimeout(resume)); // lets the page show what it has so far
    try {
      await Plotly.newPlot(plot, charts[name].data, charts[name].layout, config);
    } catch (error) {
      plot.textContent = `This chart could not be drawn (${error}). Its table is whole.`;
      console.error(error);
    }
  }
  document.body.dataset.drawn = "all";
})();
