export { type Budget, type BudgetOptions, type CycleCost, type NoCycle, planBudget } from './budget.ts';
export { sampleDevice } from './sample.ts';
