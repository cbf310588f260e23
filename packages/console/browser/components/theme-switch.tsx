import type { ReactNode } from 'react';
import { chooseTheme, THEMES, useTheme } from '../hooks/theme.js';
import { Icon } from './icon.js';

const LABELS = { system: "The system's theme", light: 'Light theme', dark: 'Dark theme' };

export function ThemeSwitch(): ReactNode {
  const { theme } = useTheme();
  return (
    <div className="segments" role="group" aria-label="Theme">
      {THEMES.map((each) => (
        <button
          key={each}
          aria-label={LABELS[each]}
          title={LABELS[each]}
          aria-pressed={each === theme}
          onClick={() => chooseTheme(each)}
        >
          <Icon name={each} />
        </button>
      ))}
    </div>
  );
}
