// Stands in for as much of the engine as CamrigCamera uses, and only keeps what it is given.
using System;
using System.Collections;
using System.Collections.Generic;

namespace UnityEngine
{
    public class RequireComponent : Attribute { public RequireComponent(Type type) { } }
    public class DefaultExecutionOrder : Attribute { public DefaultExecutionOrder(int order) { } }
    public class TooltipAttribute : Attribute { public TooltipAttribute(string text) { } }
    public class WaitForEndOfFrame { }

    public struct Vector3
    {
        public readonly float[] Values;
        public Vector3(float x, float y, float z) => Values = new[] { x, y, z };
    }

    public struct Quaternion
    {
        public readonly float[] Values;
        public Quaternion(float x, float y, float z, float w) => Values = new[] { x, y, z, w };
    }

    public class Matrix4x4
    {
        public readonly float[] Values = new float[16];
        public float this[int index] { set => Values[index] = value; }
    }

    public class Transform
    {
        public Vector3 position;
        public Quaternion rotation;

        public void SetPositionAndRotation(Vector3 position, Quaternion rotation)
        {
            this.position = position;
            this.rotation = rotation;
        }
    }

    public class Camera
    {
        public bool orthographic;
        public float orthographicSize, fieldOfView, aspect, nearClipPlane, farClipPlane;
        public Matrix4x4 projectionMatrix;
        public void ResetProjectionMatrix() => projectionMatrix = null;
        public void ResetAspect() => aspect = 0;
    }

    public static class Debug
    {
        public static readonly List<string> Warnings = new List<string>();
        public static void LogWarning(string text, object context) => Warnings.Add(text);
    }

    public class MonoBehaviour
    {
        public readonly Transform transform = new Transform();
        public readonly Camera camera = new Camera();
        public IEnumerator Coroutine;

        public T GetComponent<T>() where T : class => camera as T;
        public void StartCoroutine(IEnumerator routine) => (Coroutine = routine).MoveNext();
        public void StopAllCoroutines() => Coroutine = null;
    }
}
