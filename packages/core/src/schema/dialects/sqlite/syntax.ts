import { quoteText, Syntax } from '../../ddl/syntax';

export const syntax = new Syntax('"', quoteText);
