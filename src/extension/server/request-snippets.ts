export interface Invocation {
  url: string;
  token: string;
  /** JSON on one line. */
  body: string;
}

const posix = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;
const powerShell = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Windows PowerShell sends no UTF-8 unasked, and takes curly quotes for its own. */
const asciiJson = (json: string): string =>
  json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The same request for each tool, with the user's values as nothing but text. */
export const SNIPPETS: Record<string, (invocation: Invocation) => string[]> = {
  curl: ({ url, token, body }) => [
    `curl ${posix(url)} \\`,
    `  -H ${posix(`Authorization: Bearer ${token}`)} \\`,
    "  -H 'Content-Type: application/json' \\",
    `  -d ${posix(body)}`,
  ],
  Python: ({ url, token, body }) => [
    'import requests',
    '',
    'response = requests.post(',
    `    ${JSON.stringify(url)},`,
    `    headers={"Authorization": ${JSON.stringify(`Bearer ${token}`)}},`,
    `    json=${pythonLiteral(body)},`,
    ')',
    'print(response.json())',
  ],
  PowerShell: ({ url, token, body }) => [
    `Invoke-RestMethod ${powerShell(url)} -Method Post -ContentType application/json \``,
    `  -Headers @{ Authorization = ${powerShell(`Bearer ${token}`)} } \``,
    `  -Body ${powerShell(asciiJson(body))}`,
  ],
};

const PYTHON_WORDS: Partial<Record<string, string>> = {
  true: 'True',
  false: 'False',
  null: 'None',
};

function pythonLiteral(json: string): string {
  return json.replace(
    /"(?:[^"\\]|\\.)*"|true|false|null/g,
    (token) => PYTHON_WORDS[token] ?? token,
  );
}
