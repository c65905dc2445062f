export type { BackendContext, BackendModule } from './backend.ts';
