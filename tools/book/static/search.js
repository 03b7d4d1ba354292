// The browser's half of search.py: drop the accents of a query, and rank what Sphinx finds.

if (window.Scorer) {
  const split = splitQuery;
  splitQuery = (query) => split(query.normalize("NFD").replace(/\p{Mark}/gu, ""));

  const query = new URLSearchParams(location.search).get("q") ?? "";
  const stems = splitQuery(query.toLowerCase()).map((word) => new Stemmer().stemWord(word));
  // Sphinx gives a word 5 points, or 15 in a heading. The lessons come before what only supports them.
  Scorer.score = ([page, , , , score]) => {
    const uses = Math.min(...stems.map((stem) => Number(window.wordCounts?.[page]?.[stem]) || 1));
    const lesson = /^notebooks\/\d/.test(page);
    return score + (page.startsWith("reference/") ? 0 : 8 * Math.log2(uses)) + (lesson ? 20 : 0);
  };
}
