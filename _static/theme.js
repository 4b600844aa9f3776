// A control's name must hold the words that it shows, or voice control cannot find it.
document.addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll("summary, .search-button-field")) {
    control.removeAttribute("aria-label");
  }
  for (const button of document.querySelectorAll(".theme-switch-button")) {
    button.setAttribute("aria-label", "Colours: light, dark or system settings");
  }
});
