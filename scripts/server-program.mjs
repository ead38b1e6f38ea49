// Prints the path of a test server's program, such as `mysql-8.4 mysqld`, and installs the server if it must.
import { programOf } from './servers/programs.mjs';

console.log(programOf(...process.argv.slice(2)));
