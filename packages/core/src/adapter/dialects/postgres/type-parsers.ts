type Parser = (text: string) => unknown;

export interface TypeParsers {
  getTypeParser(oid: number, format?: string): Parser;
}

const asText: Parser = (text) => text;

/** In either `bytea_output` format, as a pooler would not keep that setting. */
function toBytes(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescaped = text.replace(/\\(\\|[0-7]{3})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(parseInt(code, 8)),
  );
  return Buffer.from(unescaped, 'latin1');
}

/** By type OID. Every other type stays the exact text that the server sent. */
const PARSERS = new Map<number, Parser>([
  [16, (text) => text === 't'],
  [17, toBytes],
  [21, Number],
  [23, Number],
  [26, Number],
  [700, Number],
  [701, Number],
  // char(n) loses its padding, as it does on MySQL.
  [1042, (text) => (text.endsWith(' ') ? text.replace(/(?<! ) +$/, '') : text)],
]);

/** Given to each client, so that pg's global parsers are neither changed nor obeyed. */
export const exactParsers: TypeParsers = { getTypeParser: (oid) => PARSERS.get(oid) ?? asText };
