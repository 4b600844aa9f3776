// What is wider than the page scrolls by itself, says so, and scrolls by keyboard too.
document.addEventListener("DOMContentLoaded", async () => {
  const article = document.querySelector("article.bd-article");
  if (!article) return; // the page of search results
  await window.MathJax?.startup?.promise;
  const notes = new Map();

  function hasMore(box) {
    return box.scrollLeft + box.clientWidth < box.scrollWidth - 4;
  }

  function note(box, scrolls) {
    if (scrolls === notes.has(box)) return;
    if (scrolls) {
      const note = document.createElement("span");
      note.className = "goes-on";
      note.textContent = "Scroll sideways for the rest →";
      note.ariaHidden = true; // a screen reader is given the whole
      box.after(note);
      notes.set(box, note);
    } else {
      notes.get(box).remove();
      notes.delete(box);
    }
  }

  function update() {
    // Each step reads all before it writes any, or each write would cost a layout.
    const boxes = [
      ...article.querySelectorAll(
        "pre, mjx-container, .pst-scrollable-table-container",
      ),
    ];
    const scrolls = boxes.map(
      (box) =>
        box.scrollWidth > box.clientWidth + 4 &&
        getComputedStyle(box).overflowX !== "visible",
    );
    const more = boxes.map((box, i) => scrolls[i] && hasMore(box));
    boxes.forEach((box, i) => {
      // MathJax would otherwise make each of hundreds of symbols a stop for Tab.
      box.tabIndex = scrolls[i] ? 0 : -1;
      box.classList.toggle("has-more", more[i]);
      note(box, scrolls[i]);
    });
  }

  // The article's size also changes when a hint or some folded code is opened.
  new ResizeObserver(() =>
    requestAnimationFrame(() => {
      breakFormulas(article);
      update();
    }),
  ).observe(article);
  article.addEventListener(
    "scroll",
    ({ target }) => target.classList.toggle("has-more", hasMore(target)),
    { capture: true },
  );
});
