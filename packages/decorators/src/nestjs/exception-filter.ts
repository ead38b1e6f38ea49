import {
  CheckViolationError,
  EntityNotFoundError,
  ForeignKeyViolationError,
  type HollowayError,
  InvalidQueryError,
  InvalidValueError,
  NotNullViolationError,
  StaleEntityError,
  UniqueViolationError,
  UnknownFieldError,
  UnknownRelationError,
} from '@holloway/core';
import {
  type ArgumentsHost,
  Catch,
  type ExceptionFilter,
  HttpException,
  Inject,
  Logger,
} from '@nestjs/common';
import { BaseExceptionFilter, HttpAdapterHost } from '@nestjs/core';
import { STATUS_CODES } from 'node:http';
import { type Observable, throwError } from 'rxjs';
import { namesHiddenField } from './hidden-names';

type Answer = readonly [type: new (...args: never[]) => HollowayError, status: number, message?: string];

/** What the database refused gets a fixed message, since the error's own names tables and constraints. */
const ANSWERS: readonly Answer[] = [
  [EntityNotFoundError, 404],
  [StaleEntityError, 409, 'The record was changed or removed since it was read. Read it again, then retry.'],
  [UniqueViolationError, 409, 'Another record already has a value that must be unique.'],
  [ForeignKeyViolationError, 409, 'The record refers to one that does not exist, or is still referred to.'],
  [NotNullViolationError, 400, 'A required value is missing.'],
  [CheckViolationError, 400, 'A value is outside of what is allowed.'],
  [InvalidValueError, 400],
  [InvalidQueryError, 400],
  [UnknownFieldError, 400],
  [UnknownRelationError, 400],
];

const WITHOUT_NAMES = 'The request has a value or a name that is not valid.';

const logger = new Logger('Holloway');

/**
 * Answers 404 for a missing entity, 409 for a conflict and 400 for invalid input. `HollowayModule` installs
 * it; name it yourself to put it ahead of a filter of your own that catches everything.
 *
 * @example
 * app.useGlobalFilters(catchEverything, new HollowayExceptionFilter(app.get(HttpAdapterHost)));
 */
export class HollowayExceptionFilter implements ExceptionFilter {
  constructor(private readonly adapterHost: HttpAdapterHost) {}

  /** Nest calls it, to answer in the form of the request's transport. */
  catch(error: HollowayError, host: ArgumentsHost): Observable<never> | void {
    const exception = toHttpException(error, this.adapterHost);
    // A handler's own mistake looks the same as a client's, so the developer has to see both.
    if (exception?.getStatus() === 400) logger.warn(error.stack);
    if (!exception && host.getType() === 'rpc') logger.error(error.message, error.stack);
    if (host.getType() === 'http')
      return new BaseExceptionFilter(this.adapterHost.httpAdapter).catch(exception ?? error, host);
    if (host.getType() !== 'rpc') throw exception ?? error;
    return throwError(() => ({
      status: 'error',
      message: 'Internal server error',
      ...(exception?.getResponse() as object),
    }));
  }
}
Inject(HttpAdapterHost)(HollowayExceptionFilter, undefined, 0);
Catch(...ANSWERS.map(([type]) => type))(HollowayExceptionFilter);

function toHttpException(error: HollowayError, host: HttpAdapterHost): HttpException | undefined {
  const answer = ANSWERS.find(([type]) => error instanceof type);
  // A stored value that cannot be read is the server's fault, and belongs in its log.
  if (!answer || error.code === 'UNREADABLE_VALUE') return undefined;
  const [, statusCode, message = namesHiddenField(host, error.message) ? WITHOUT_NAMES : error.message] =
    answer;
  const body = { statusCode, error: STATUS_CODES[statusCode], code: error.code, message };
  return new HttpException(body, statusCode, { cause: error });
}

/** Stands in when the filter is off: Nest needs the provider before `forRootAsync` knows its options. */
export class CatchNothing implements ExceptionFilter {
  catch(error: unknown): never {
    throw error;
  }
}
Catch(class NeverThrown {})(CatchNothing);
