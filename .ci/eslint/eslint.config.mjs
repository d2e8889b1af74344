// The page's files are joined into one script. Each lists what it takes from the others in a
// `global` comment, and what it gives them in an `exported` one.

import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { sourceType: "script", globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
];
