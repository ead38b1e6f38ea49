import { DefinitionError } from '@holloway/core';
import { describe } from '@holloway/core/internal';
import type { ModulesContainer } from '@nestjs/core';
import { Listings } from './listings';
import { refuseCycles } from './mapper-cycles';
import { type HollowayModuleOptions, MODULE_OPTIONS } from './module-options';

/** What the application lists, checked before anything connects. */
export function gatherListings(options: HollowayModuleOptions, modules: ModulesContainer): Listings {
  if (typeof options !== 'object' || options === null) {
    throw new DefinitionError(`HollowayModule needs an object of options, but got ${describe(options)}.`);
  }
  const [root, second] = [...modules.values()].filter((module) => module.providers.has(MODULE_OPTIONS));
  if (second) {
    throw new DefinitionError(
      'An application has one HollowayModule.forRoot. Use forFeature in other modules, and `connections` for other databases.',
    );
  }
  const listings = new Listings(modules, options.mappers ?? [], root);
  refuseCycles(listings.customMappers, modules);
  return listings;
}
