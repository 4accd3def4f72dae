const names = `Worker URL URLSearchParams ImageData ResizeObserver MutationObserver document window self
  performance getComputedStyle requestAnimationFrame fetch DOMParser WebAssembly navigator AbortController`;
const rules = `no-undef no-unused-vars no-unreachable no-shadow no-var prefer-const eqeqeq no-dupe-keys
  no-self-assign no-const-assign no-implicit-globals`;
const each = (words, value) => Object.fromEntries(words.split(/\s+/).map((word) => [word, value]));

export default [
  {
    files: ["book/**/*.js", "tools/**/*.js"],
    languageOptions: { ecmaVersion: 2022, globals: each(names, "readonly") },
    rules: {
      ...each(rules, "error"),
      "no-use-before-define": ["error", { functions: false }],
      "max-len": ["error", { code: 120, ignoreStrings: true, ignoreTemplateLiterals: true }],
    },
  },
];
