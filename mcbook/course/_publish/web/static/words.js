// How the search compares words: without case, accents or endings.
// Stemmer and stopwords come from Sphinx's language_data.js.
const Words = (() => {
  const WORD = /[\p{L}\p{M}\p{N}]+(?:['’]s\b)?/gu;
  const SYNONYMS = new Map([["law", "distribut"], ["π", "pi"]]);
  const stems = new Map();

  function plain(text) {
    const bare = text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "");
    return bare.replace(/['’]s\b/g, "").replaceAll("ł", "l");
  }

  let stemmer;
  function stem(word) {
    if (!stems.has(word)) {
      stemmer ??= new Stemmer();
      const root = stemmer.stemWord(plain(word).replace(/(?<=\w\w)is(?=e|ing|ation)/, "iz"));
      stems.set(word, SYNONYMS.get(root) ?? root);
    }
    return stems.get(word);
  }

  /** The words that matter, as written but for case and accents. */
  function split(text) {
    const words = plain(text).match(WORD) ?? [];
    const kept = words.filter((word) => !stopwords.includes(word) && word !== "an");
    return kept.length ? kept : words;
  }

  /** Text as nodes, with a <mark> around each word whose stem is wanted. */
  function marked(text, wanted) {
    const nodes = [];
    let end = 0;
    for (const { 0: word, index } of text.matchAll(WORD)) {
      if (!wanted.includes(stem(word))) continue;
      const mark = Object.assign(document.createElement("mark"), { textContent: word });
      nodes.push(text.slice(end, index), mark);
      end = index + word.length;
    }
    return [...nodes, text.slice(end)];
  }

  return { plain, stem, split, marked, stems: (text) => split(text).map(stem) };
})();
