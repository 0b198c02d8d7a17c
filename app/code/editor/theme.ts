// The editor in the page's colours, light or dark.
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: "light-dark(#7038c2, #c3a9fa)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: [tags.number, tags.bool, tags.null], color: "light-dark(#9c4a00, #f0a24d)" },
  { tag: tags.comment, color: "var(--quiet)", fontStyle: "italic" },
  {
    tag: [tags.function(tags.variableName), tags.function(tags.propertyName)],
    color: "light-dark(#1c5bbd, #86b4ff)",
  },
  { tag: tags.typeName, color: "var(--accent)" },
]);

const parts = EditorView.theme({
  "&": { height: "100%", color: "var(--ink)", background: "var(--panel)" },
  "&.cm-focused": { outline: "1px solid var(--accent)", outlineOffset: "-1px" },
  ".cm-scroller": { font: "0.92rem/1.5 var(--mono)" },
  ".cm-content:focus-visible": { outline: "none" },
  ".cm-cursor": { borderColor: "var(--ink)" },
  ".cm-gutters": { border: "0", color: "var(--quiet)", background: "var(--panel)" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "none" },
  "&.cm-focused .cm-activeLine": { background: "#8899aa14" },
  ".cm-selectionBackground": { background: "#5cc4d240 !important" },
  ".cm-tooltip, .cm-panels": { color: "var(--ink)", background: "var(--raised)" },
  ".cm-tooltip": { border: "1px solid var(--edge)", borderRadius: "6px", boxShadow: "var(--shadow)" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { color: "var(--on-accent)", background: "var(--accent)" },
  ".cm-tooltip.cm-completionInfo": { padding: "0" },
  ".cm-diagnostic": { maxWidth: "38rem" },
  ".cm-button": { background: "var(--raised)" },
});

export const theme = [parts, syntaxHighlighting(colours)];
