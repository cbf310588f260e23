import { createRoot } from 'react-dom/client';
import 'uplot/dist/uPlot.min.css';
import { App } from './app.js';
import { restoreTheme } from './hooks/theme.js';
import './styles/base.css';
import './styles/components.css';
import './styles/code.css';
import './styles/charts.css';
import './styles/graph.css';
import './styles/pages.css';
import './styles/plan.css';
import './styles/shell.css';

restoreTheme();
createRoot(document.getElementById('console')!).render(<App />);
