// Shows the place to which a link leads, and the words that were searched for.
(() => {
  function place() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    if (!target?.closest("article")) return null;
    if (target.matches("section")) return target.querySelector("h1, h2, h3, h4, h5, h6");
    // A mark of the index is empty, and stands for the passage that holds it.
    return target.matches("span:empty") ? target.closest("p, dt, td") : target;
  }

  function markWords(passage, typed) {
    const stems = Words.stems(typed);
    const walker = document.createTreeWalker(passage, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts) {
      if (!text.parentElement.closest(".math, script"))
        text.replaceWith(...Words.marked(text.data, stems));
    }
  }

  function show() {
    document.querySelector(".is-found")?.classList.remove("is-found");
    const passage = place();
    if (!passage) return;
    passage.closest(".toggle-hidden")?.querySelector(".toggle-button").click();
    passage.closest(".sd-tab-content")?.previousElementSibling.click();
    passage.classList.add("is-found");
    // A theorem's opening words are of little use without its name.
    const box = passage.parentElement.closest(".proof, .exercise");
    const isOpening = box?.querySelector("p[id]") === passage;
    (isOpening ? box : passage).scrollIntoView({ behavior: "instant" });
  }

  let hasMoved = false;
  for (const event of ["wheel", "touchmove", "keydown", "pointerdown"])
    addEventListener(event, () => (hasMoved = true), { once: true, passive: true });

  // Pictures and formulas push the place down the page as they appear.
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const typed = new URLSearchParams(location.search).get("found");
    if (typed && place()) markWords(place(), typed);
    const isReturning = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
    if (!hasMoved && !isReturning) show();
  });
  addEventListener("hashchange", show);
})();
