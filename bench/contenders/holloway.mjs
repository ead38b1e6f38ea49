import * as core from '@holloway/core';
import * as entities from '../dist/entities.js';
import { openWith } from './holloway-calls.mjs';

export const open = (settings) => openWith(core, entities, settings);
