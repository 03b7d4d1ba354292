// The browser's half of search.py: rank and quote what Sphinx finds, and show it on the page that is opened.
/* global Scorer, Stemmer, prose, splitQuery: writable */

const WORD = /[\p{Letter}\p{Number}]+/gu;
const AROUND = 90; // letters of an excerpt, on each side of the match

/** On the page of results. Sphinx calls `Scorer.score` on each result before it shows any. */
function rank(/** @type {string} */ query) {
  const plain = (/** @type {string} */ text) => text.normalize("NFD").replace(/\p{Mark}/gu, "");
  const split = splitQuery;
  splitQuery = (text) => split(plain(text));
  const stemmer = new Stemmer();
  const stemOf = (/** @type {string} */ word) => stemmer.stemWord(plain(word).toLowerCase());
  const words = query.match(WORD) ?? [];
  const stems = words.map(stemOf);

  Scorer.score = (result) => {
    localStorage.removeItem("sphinx_highlight_terms"); // it would mark the "mode" of "model", and break formulas
    const [page, title, anchor, , score] = result;
    if (page.startsWith("reference/") && `.${title}`.endsWith(`.${query.replace(/\(.*/, "")}`)) return 1000 + score;
    if (anchor) return score + (/^notebooks\/\d/.test(page) ? 20 : 0);
    const text = prose[page];
    const near = (/** @type {string} */ word) => stems.some((stem) => plain(word).toLowerCase().startsWith(stem.slice(0, 2)));
    const all = [...text.matchAll(WORD)].filter(([word]) => near(word));
    const matches = stems.map((stem) => all.filter(([word]) => stemOf(word) === stem));
    // The rarest of the query's words says most about the page.
    const [rarest = []] = matches.sort((a, b) => a.length - b.length);
    const forms = new Set(rarest.length ? rarest.map(([word]) => word.toLowerCase()) : words);
    result[2] = `?find=${[...forms].join("+")}`;
    if (rarest.length) {
      const excerpt = text.slice(Math.max(rarest[0].index - AROUND, 0), rarest[0].index + AROUND);
      result[3] = `…${excerpt.replace(rarest[0].index > AROUND ? /^\S*|\S*$/g : /\S*$/, "")}…`;
    }
    // Sphinx gives a word 5 points, or 15 in a heading. The lessons come before what only supports them.
    const uses = page.startsWith("reference/") ? 1 : rarest.length || 1;
    return score + 8 * Math.log2(uses) + (/^notebooks\/\d/.test(page) ? 20 : 0);
  };
}

/** On a page that a result leads to. Mark these words, and go to the first that is not folded away. */
function mark(/** @type {string[]} */ words) {
  const article = /** @type {Element} */ (document.querySelector("article"));
  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
  for (const text of texts.filter((text) => !text.parentElement?.closest(".math, .controls"))) {
    for (const { 0: word, index } of [...text.data.matchAll(WORD)].reverse()) {
      if (!words.includes(word.toLowerCase())) continue;
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      range.surroundContents(document.createElement("mark"));
    }
  }
  const marks = [...article.querySelectorAll("mark")];
  const first = marks.find((mark) => !mark.closest("details")) ?? marks[0];
  first?.closest("details")?.toggleAttribute("open", true);
  first?.scrollIntoView({ block: "center", behavior: "instant" });
}

const asked = new URLSearchParams(location.search);
const find = asked.get("find")?.toLowerCase().split(" ");
if ("Scorer" in window) rank(asked.get("q")?.trim() ?? "");
else if (find) document.addEventListener("laid-out", () => mark(find));
