export { checkDevice } from './check.ts';
export type { CheckOptions, CheckReport, Exchanged, Finding, TestResult, TestStatus } from '../conformance/model.ts';
export { htmlReport } from './reports/html.ts';
export { junitReport } from './reports/junit.ts';
