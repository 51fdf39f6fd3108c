import js from "@eslint/js";
import globals from "globals";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Users' text must stay text. Build elements with dom.js.",
}));

export default [
  { ignores: ["target", "src"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-restricted-properties": ["error", ...markup] },
  },
  {
    files: ["web/tests/**", "benches/**", "scripts/**"],
    languageOptions: { globals: globals.node },
  },
];
