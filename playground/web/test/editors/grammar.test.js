import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm").buffer);
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve({ createOnigScanner: (patterns) => new oniguruma.OnigScanner(patterns), createOnigString: (text) => new oniguruma.OnigString(text) }),
  loadGrammar: async () => JSON.parse(readFileSync("../../docs/editors/ffb.tmLanguage.json", "utf8")),
}).loadGrammar("source.ffb");

/** Gives each marked token with the second part of its scope. */
function marks(line) {
  const { tokens, ruleStack } = grammar.tokenizeLine(line, textmate.INITIAL);
  assert.equal(ruleStack.depth, 1, "nothing runs on into the next line");
  return tokens.filter(({ scopes }) => scopes.length > 1).map((t) => `${line.slice(t.startIndex, t.endIndex)}:${t.scopes.at(-1).split(".")[1]}`).join(" ");
}

test("the grammar tells statements, steps and values apart", () => {
  assert.equal(marks("Sequential 'PC-1' # why"), "Sequential:type 'PC-1':name # why:line");
  assert.equal(marks("  Input discrete Start"), "Input:modifier discrete:type");
  assert.equal(marks("Name = Pump On 2 On = Pump = on"), "Name:control Pump:name On:name 2:name On:control =:operator =:operator on:language");
  assert.equal(marks('Next = A AND B IF bad(X."No #1") // c'), 'Next:control A:name AND:operator B:name IF:operator bad:function X:name "No #1":other // c:line');
  assert.equal(marks('log("a # b", T1, 1h30m, 1e-3)'), 'log:function "a # b":quoted 1h30m:numeric 1e-3:numeric');
});

test("it knows every constant of the language", () => {
  const names = readFileSync("../../lang/functions.go", "utf8").match(/(?<=")[A-Z]+(?=": \d)/g);
  assert.ok(names.length >= 20);
  for (const name of names) assert.equal(marks(name), `${name}:language`);
});
