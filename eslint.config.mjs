import js from "@eslint/js";
import ts from "typescript-eslint";

/** Layers from the top down. A folder imports only from folders listed after its own layer. */
const layers = [
  ["src/cli"],
  ["kernel"],
  ["src/paper"],
  ["src/report"],
  ["src/io", "src/domains"],
  ["src/study"],
  ["src/fit", "src/predict"],
  ["src/diagnose"],
  ["src/estimate"],
  ["src/forward", "src/nearest"],
  ["src/model"],
  ["src/solvers"],
  ["src/support"],
];

const importsPointDown = layers.slice(1).map((folders, index) => ({
  files: folders.map((folder) => `${folder}/**/*.ts`),
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: layers
          .slice(0, index + 1)
          .flat()
          .map((folder) => ({
            regex: `^(\\.\\./)+(src/)?${folder.replace("src/", "")}(/|$)`,
            message: "Imports point down the table in docs/architecture.md.",
          })),
      },
    ],
  },
}));

export default ts.config(
  { ignores: ["dist", "reports", ".cache"] },
  js.configs.recommended,
  ts.configs.strict,
  {
    files: ["src/**/*.ts", "kernel/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  ...importsPointDown,
  {
    files: ["test/**", "**/*.mjs"],
    rules: {
      "no-undef": "off",
      "@typescript-eslint/no-explicit-any": "off",
      "@typescript-eslint/no-non-null-assertion": "off",
    },
  },
);
