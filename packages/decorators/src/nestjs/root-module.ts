import { Holloway } from '@holloway/core';
import { Inject, Module, type NestModule } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { recordHiddenNames } from './hidden-names';
import { type HollowayModuleOptions, MODULE_OPTIONS } from './module-options';
import { contextMiddleware } from './request-context';
import { HollowayShutdownModule } from './shutdown-module';

/** Gives each HTTP request a context. Its middleware goes straight on the adapter, whatever the global prefix. */
export class HollowayRootModule implements NestModule {
  readonly #middleware: ReturnType<typeof contextMiddleware>;

  constructor(
    orm: Holloway,
    options: HollowayModuleOptions,
    private readonly host: HttpAdapterHost,
  ) {
    recordHiddenNames(host, orm);
    this.#middleware = contextMiddleware(orm, options.identityMap === true);
    // The first releases of NestJS 11 have no `init$`.
    host.init$?.subscribe(() => this.#precedeAppMiddleware());
  }

  /** This comes after what `app.use` added, and before every module's middleware. */
  configure(): void {
    this.host.httpAdapter.use(this.#middleware);
  }

  #precedeAppMiddleware(): void {
    const adapter = this.host.httpAdapter;
    // Fastify has no `use` until it is initialised, which in a testing module is later.
    if (adapter?.getInstance()?.use) adapter.use(this.#middleware);
  }
}

// Called rather than written as decorators, so that this package needs no compiler setting.
[Holloway, MODULE_OPTIONS, HttpAdapterHost].forEach((token, index) =>
  Inject(token)(HollowayRootModule, undefined, index),
);
Module({ imports: [HollowayShutdownModule] })(HollowayRootModule);
