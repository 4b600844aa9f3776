// Where a formula or a printed line may break on a narrow screen.

/** MathJax 3 breaks no lines, so a wide formula is cut into pieces that can wrap. */
function breakFormulas(article) {
  const OPENS = ".mjx-c28, .mjx-c5B, .mjx-c7B"; // ( [ {
  const CLOSES = ".mjx-c29, .mjx-c5D, .mjx-c7D";
  const isSpace = (atom, ems) =>
    atom.matches("mjx-mstyle") && parseFloat(atom.firstChild.style.width) >= ems;
  // In order of preference: after a wide space; before =, < and the like; before + or -;
  // and at last within brackets. A product is not broken, as half of it looks whole.
  const BREAKS = [
    (atom, last, depth) => !depth && isSpace(last, 1),
    (atom, last, depth) => !depth && atom.matches('mjx-mo[space="4"]'),
    (atom, last, depth) => !depth && atom.matches('mjx-mo[space="3"]'),
    (atom, last, depth) =>
      depth === 1 && (atom.matches('mjx-mo:is([space="3"], [space="4"])') || isSpace(last, 0.2)),
  ];

  function grouped(atoms, [startsPiece, ...others]) {
    if (!startsPiece) return atoms;
    const pieces = [];
    let depth = 0;
    atoms.forEach((atom, i) => {
      if (!i || startsPiece(atom, atoms[i - 1], depth)) pieces.push([]);
      pieces.at(-1).push(atom);
      depth += atom.querySelectorAll(OPENS).length - atom.querySelectorAll(CLOSES).length;
    });
    return pieces.map((members) => {
      const piece = document.createElement(others.length ? "mjx-wraps" : "mjx-whole");
      piece.append(...grouped(members, others));
      return piece;
    });
  }

  function isTooWide(formula) {
    if (formula.closest("table")) return false; // which grows, and scrolls as a whole
    const forPunctuation = 16;
    const room = formula.matches("[display]")
      ? formula.clientWidth
      : formula.closest("p, li, dd, div").clientWidth - forPunctuation;
    return room > 0 && formula.firstChild.offsetWidth > room;
  }

  const formulas = [...article.querySelectorAll("mjx-container:not(.too-wide)")];
  for (const formula of formulas.filter(isTooWide)) {
    formula.classList.add("too-wide");
    const math = formula.firstChild;
    // Sphinx puts a formula that has a matrix into a table of one cell.
    const cells = math.querySelectorAll(":scope > mjx-mtable:only-child > * > * > * > mjx-mtd");
    const line = cells.length === 1 ? cells[0] : math;
    const atoms = [...line.children].filter((atom) => !atom.matches("mjx-tstrut"));
    math.replaceChildren(...grouped(atoms, BREAKS));
  }
}

// A line of output in columns stays whole. Any other wraps, but never within an estimate.
document.addEventListener("DOMContentLoaded", () => {
  const TOGETHER = /(\S+ ± \S+|exact \S+|off by \S+ standard errors)/;
  const span = (className, ...children) => {
    const made = Object.assign(document.createElement("span"), { className });
    made.append(...children);
    return made;
  };
  for (const output of document.querySelectorAll(".cell_output pre")) {
    const lines = output.textContent.split(/(?<=\n)/);
    const isSpaced = (line) => /\S {2,}\S/.test(line) && !line.includes("off by");
    if (output.querySelector("[class]")) continue;
    const hasColumns = lines.filter(isSpaced).length > 1;
    const pieces = (line) =>
      line.split(TOGETHER).map((text, i) => (i % 2 ? span("together", text) : text));
    const shown = (line) => (hasColumns && isSpaced(line) ? line : span("wraps", ...pieces(line)));
    output.replaceChildren(...lines.map(shown));
  }
  for (const code of document.querySelectorAll("article code"))
    if (code.textContent.includes("±")) code.classList.add("together");
});
