(async () => {
  // One at a time from the top, so that the answer shows first.
  for (const chart of document.querySelectorAll(".chart")) {
    const spec = JSON.parse(chart.nextElementSibling.textContent);
    try {
      await vegaEmbed(chart, spec, { actions: false, renderer: "svg" });
    } catch (error) {
      chart.textContent = String(error);
      console.error(error);
    }
    await new Promise((resolve) => setTimeout(resolve));
  }
  document.body.dataset.drawn = "true";
})();

addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
});
