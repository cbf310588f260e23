import { useSyncExternalStore } from 'react';

export const THEMES = ['system', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];

const KEY = 'braid-theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const listeners = new Set<() => void>();

export function restoreTheme(): void {
  document.documentElement.dataset.theme = THEMES.find((theme) => theme === localStorage.getItem(KEY)) ?? 'system';
}

export function chooseTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  localStorage.setItem(KEY, theme);
  listeners.forEach((listener) => listener());
}

export function useTheme(): { theme: Theme; isDark: boolean } {
  const theme = useSyncExternalStore(subscribe, () => document.documentElement.dataset.theme as Theme);
  const prefersDark = useSyncExternalStore(subscribe, () => systemIsDark.matches);
  return { theme, isDark: theme === 'system' ? prefersDark : theme === 'dark' };
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  systemIsDark.addEventListener('change', listener);
  return () => {
    listeners.delete(listener);
    systemIsDark.removeEventListener('change', listener);
  };
}
