// Enough of each kind of file to colour one line. What is right and wrong is the server's to say.

export const statements = ["Name", "Set", "Clear", "Previous", "Next", "Watchdog", "Rise", "On", "Fall", "Off", "Abort"];
export const declarations = ["Sequential", "Execution", "Input", "Output", "Variable"];
export const valueTypes = ["analog", "discrete", "bits", "text"];
export const operators = ["AND", "OR", "XOR", "NOT", "IF", "THEN", "ELSE"];
export const constants = ["ON", "OFF", "TRUE", "FALSE", "Man", "Auto", "Cas", "RCas", "ROut", "IMan", "LO", "OOS"];
export const scenarioStatements = ["Scenario", "set", "run", "expect", "always", "never", "answer", "autoanswer", "fault", "clock"];
export const scenarioWords = ["within", "for", "alarm", "no", "bad", "stuck", "offset", "force", "offline", "clear"];

const anyOf = (/** @type {string[]} */ words) => `(?:${words.join("|")})\\b`;
const nextStatement = `\\s+${anyOf(statements)}\\s*=(?!=)`;
const number = "\\d[\\w.]*";
const expression = { number: `${number}|${anyOf(constants)}`, call: "\\w+(?=\\()", word: "[\\p{L}_][\\p{L}\\d_.]*" };
const common = { comment: "(?:#|//).*", string: '"[^"]*"?' };

/** @param {Record<string, string>} rules by the class that each gives, the first that fits */
const grammar = (rules) => new RegExp(Object.entries(rules).map(([name, rule]) => `(?<${name}>${rule})`).join("|"), "giu");

/** @type {Record<string, RegExp>} */
const grammars = {
  ffb: grammar({
    ...common,
    title: `(?<=\\bName\\s{0,20}=\\s{0,20})[^\\s#][^#]*?(?=${nextStatement}|\\s*(?:#|//|$))`,
    keyword: `${anyOf(statements)}(?=\\s*=(?!=))|${anyOf([...declarations, ...valueTypes])}(?=\\s)|${anyOf(operators)}`,
    ...expression,
  }),
  scenario: grammar({ ...common, title: "(?<=^\\s{0,20}Scenario:?\\s)[^#]+", keyword: `${anyOf([...scenarioStatements, ...scenarioWords, ...operators])}(?![(.])`, ...expression }),
  yaml: grammar({ comment: "(?<=^|\\s)#.*", string: `"[^"]*"|(?<!\\w)'[^']*'`, keyword: "[\\w.-]+(?=:(?:\\s|$))", number: `-?${number}(?![\\w:/])`, word: "[^\\s,{}[\\]\"]+" }),
  md: grammar({ title: "^#.*", string: "`[^`]*`" }),
};

/** @param {string} name */
export const kindOf = (name) => name.slice(name.lastIndexOf(".") + 1).toLowerCase().replace("yml", "yaml");

/** @param {string} name of the file @param {string} line @returns {{from: number, to: number, kind: string}[]} */
export function tokensOf(name, line) {
  const [rules, longest] = [grammars[kindOf(name)], 2000];
  if (!rules || line.length > longest) return [];
  return [...line.matchAll(rules)]
    .map((match) => ({ from: match.index, to: match.index + match[0].length, kind: Object.entries(match.groups ?? {}).find(([, text]) => text)?.[0] ?? "word" }))
    .filter(({ kind }) => kind !== "word");
}

/** Where the word that a problem points at starts and ends. At the end of a line that is the last character. @param {string} line @param {number} column */
export function wordAt(line, column) {
  const from = Math.max(Math.min(column, line.length - 1), 0);
  return { from, to: from + (/^(?:[\p{L}\d_.]+|.)/u.exec(line.slice(from))?.[0].length ?? 0) };
}
