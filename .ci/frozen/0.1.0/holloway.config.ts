import { defineConfig, type HollowayConfig } from '@holloway/cli';
import { User } from './entities';

const config: HollowayConfig = defineConfig({
  url: 'sqlite:commands.db',
  mappers: [User],
  migrations: { directory: 'migrations', table: 'history' },
});

export default config;
