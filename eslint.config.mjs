import js from "@eslint/js";
import globals from "globals";

const files = ["dsctrw_lesson/scenes/js/**/*.js"];

export default [
  { ignores: ["**/*.js", ...files.map((pattern) => `!${pattern}`), "**/.*/"] },
  { files, ...js.configs.recommended, languageOptions: { globals: globals.browser } },
  { files, rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
];
