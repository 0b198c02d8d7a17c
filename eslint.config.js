import js from "@eslint/js";
import hooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";
import kwire from "./scripts/lint-rules.js";

/** Imports go one way: app and cli, then workers, then nodes, then runtime and mri. */
const MAY_NOT_IMPORT = {
  mri: ["app", "cli", "workers", "nodes", "runtime", "examples"],
  runtime: ["app", "cli", "workers", "nodes", "mri", "examples"],
  nodes: ["app", "cli", "workers"],
  workers: ["app", "cli"],
  cli: ["app", "mri"],
  app: ["cli", "mri"],
};

/** Inside mri/, a folder imports only from those after it. */
const MRI_LAYERS = [
  ...["mapping", "motion", "recon"],
  ...["formats", "simulation"],
  ...["coils", "preparation", "sampling", "analysis"],
  ...["solvers", "penalties", "operators", "fourier", "linalg", "kernels", "data"],
];

function layer(folder, forbidden) {
  const upwards = {
    regex: `^(\\.\\./)+(${forbidden.join("|")})[/.]`,
    message: `${folder} may not import from there: see docs/architecture.md.`,
  };
  const react = { regex: "^(react|@xyflow)", message: "Only the app knows React." };
  return {
    files: [`${folder}/**`],
    ignores: ["**/*.test.*"],
    rules: {
      "no-restricted-imports": ["error", { patterns: folder === "app" ? [upwards] : [upwards, react] }],
    },
  };
}

const layers = [
  ...Object.entries(MAY_NOT_IMPORT).map(([folder, forbidden]) => layer(folder, forbidden)),
  ...MRI_LAYERS.map((folder, i) =>
    layer(`mri/${folder}`, [...MAY_NOT_IMPORT.mri, "first-release", ...MRI_LAYERS.slice(0, i)]),
  ),
];

/** A statement a line, and no line that hides its end. Tests may set up several values at once. */
const style = [
  {
    plugins: { kwire },
    rules: {
      "no-sequences": ["error", { allowInParentheses: false }],
      "one-var": ["error", "never"],
      "kwire/max-line-length": "error",
      "kwire/no-tuple-declaration": "error",
    },
  },
  {
    files: ["runtime/**/*.ts", "workers/**/*.ts", "mri/{data,operators,penalties,solvers,recon}/**/*.ts"],
    rules: { "no-void": "error", "@typescript-eslint/no-non-null-assertion": "error" },
  },
  { files: ["**/*.test.*", "**/*.spec.*"], rules: { "kwire/no-tuple-declaration": "off" } },
];

export default defineConfig(
  globalIgnores(["dist", "mri/kernels/generated", "test-results", "playwright-report"]),
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      "no-eval": "error",
      "no-new-func": "error",
      "@typescript-eslint/no-unused-vars": [
        "error",
        { argsIgnorePattern: "^_", varsIgnorePattern: "^_", ignoreRestSiblings: true },
      ],
    },
  },
  { files: ["app/**"], extends: [hooks.configs.flat.recommended] },
  { files: ["mri/**"], rules: { "no-restricted-globals": ["error", "document", "window"] } },
  style,
  layers,
);
