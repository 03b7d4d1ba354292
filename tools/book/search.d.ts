// What Sphinx's page of results, and search.py, give to static/search.js.
declare let splitQuery: (query: string) => string[];
declare const Stemmer: new () => { stemWord(word: string): string };
declare const Scorer: { score(result: [page: string, title: string, anchor: string, excerpt: string | null, score: number]): number };
declare const prose: Record<string, string>;
