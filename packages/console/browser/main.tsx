import { createRoot } from 'react-dom/client';
import { App } from './app.js';
import './styles/base.css';
import './styles/components.css';
import './styles/pages.css';
import './styles/plan.css';

createRoot(document.getElementById('console')!).render(<App />);
