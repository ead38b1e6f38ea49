import { quoteText, Syntax } from '../../ddl/syntax';

/** An E'' string reads the same whatever `standard_conforming_strings` is. */
export const syntax = new Syntax('"', (value) =>
  value.includes('\\') ? `E${quoteText(value.replaceAll('\\', '\\\\'))}` : quoteText(value),
);
