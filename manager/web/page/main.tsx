import { render } from 'preact';
import { App } from './app.tsx';
import { live } from '../../widgets/live.ts';

render(<App />, document.body);
void live.run();
