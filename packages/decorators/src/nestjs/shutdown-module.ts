import { Holloway } from '@holloway/core';
import { Inject, Module, type OnApplicationShutdown } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';

/** Closes the registry when requests have drained, and every other provider has had its turn to write. */
export class HollowayShutdownModule implements OnApplicationShutdown {
  constructor(
    private readonly orm: Holloway,
    modules: ModulesContainer,
  ) {
    // Nest shuts modules down by their distance from the root. Global modules share the largest finite one.
    for (const module of modules.values()) {
      if (module.metatype === HollowayShutdownModule) module.distance = Infinity;
    }
  }

  onApplicationShutdown(): Promise<void> {
    return this.orm.close();
  }
}

[Holloway, ModulesContainer].forEach((token, index) =>
  Inject(token)(HollowayShutdownModule, undefined, index),
);
Module({})(HollowayShutdownModule);
