export { HollowayExceptionFilter } from './exception-filter';
export { HollowayModule } from './holloway-module';
export { InjectMapper } from './inject-mapper';
export type { HollowayModuleAsyncOptions, HollowayModuleOptions } from './module-options';
export { SkipSerialization } from './response-interceptor';
export { Transactional } from './transactional';
