// Small repairs to the theme.
document.addEventListener("DOMContentLoaded", () => {
  // A control's name must hold the words that it shows, or voice control cannot find it.
  for (const control of document.querySelectorAll("summary, .search-button-field")) {
    control.removeAttribute("aria-label");
  }
  for (const button of document.querySelectorAll(".theme-switch-button")) {
    button.setAttribute("aria-label", "Colours: light, dark or system settings");
  }

  // A drawer would stay open over the section that was chosen in it.
  document.addEventListener("click", ({ target }) => {
    target.closest("a[href]")?.closest("dialog")?.close();
  });

  // Paper is white, whatever the screen is.
  const { dataset } = document.documentElement;
  let onScreen;
  function setPrinting(isPrinting) {
    if (isPrinting) onScreen ??= dataset.theme;
    dataset.theme = isPrinting ? "light" : (onScreen ?? dataset.theme);
    if (!isPrinting) onScreen = undefined;
  }
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));
});
