import js from "@eslint/js";
import globals from "globals";

const files = [
  "dsctrw_lesson/scenes/js/**/*.js",
  "dsctrw_lesson/widgets/*.js",
  "dsctrw_lesson/data/*.js",
  "dsctrw_classroom/lab/**/*.js",
  "tools/book/static/*.js",
  "tools/site/**/*.js",
];

export default [
  { ignores: ["**/*.js", ...files.map((pattern) => `!${pattern}`), "**/.*/"] },
  { files, ...js.configs.recommended, languageOptions: { globals: globals.browser } },
  { files, rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
];
