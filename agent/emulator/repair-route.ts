import { routesOn, type Subject } from './route.ts';

export interface Repairable {
  setBackendFault(fault: 'none'): void;
  repair(): void;
}

/** For the kinds whose emulators can mend all their parts at once. */
export const REPAIR_ROUTE = routesOn<Subject<Repairable>>()({
  method: 'DELETE',
  path: '/failures',
  id: 'repairHardware',
  summary: 'Repairs everything',
  handle({ hardware }) {
    hardware.setBackendFault('none');
    hardware.repair();
  },
});
